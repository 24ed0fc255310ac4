import { findSetting } from "../../config/effective-values.ts";
import { userFile } from "../../config/find-files.ts";
import { KEY } from "../../config/key-argument.ts";
import { Settings } from "../../config/key-index.ts";
import { removeValue } from "../../config/store.ts";
import { defineCommand } from "../../define/command.ts";
import { sessionOf } from "../../program/session.ts";

export default defineCommand({
  args: { key: KEY },
  async run(context) {
    const session = sessionOf(context);
    const settings = new Settings(session, true);
    // An unknown key can be removed too, which is how its warning is got rid of.
    const found = await settings.find(context.args.key);
    const key = typeof found === "object" ? found.key : context.args.key;
    const removed = await removeValue(session, settings, key);
    if (!removed) await findSetting(session, settings, key);
    return { key, file: userFile(session), removed };
  },
  print: ({ key, file, removed }) =>
    console.log(removed ? `Removed ${key} from ${file}` : `${key} is not set in ${file}`),
});
