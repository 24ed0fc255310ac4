import { findConfigOption } from "../../config/effective-values.ts";
import { userFile } from "../../config/find-files.ts";
import { ConfigKeyIndex, KEY } from "../../config/key-index.ts";
import { removeValue } from "../../config/store.ts";
import { defineCommand } from "../../define/command.ts";
import { printLine } from "../../host/output/progress.ts";
import { sessionOf } from "../../program/session.ts";

export default defineCommand({
  args: { key: KEY },
  async run(context) {
    const session = sessionOf(context);
    const index = new ConfigKeyIndex(session, true);
    // An unknown key can be removed too, so that the user can get rid of its warning.
    const found = await index.find(context.args.key);
    const key = typeof found === "object" ? found.key : context.args.key;
    const removed = await removeValue(session, index, key);
    if (!removed) await findConfigOption(session, index, key);
    return { key, file: userFile(session), removed };
  },
  print: ({ key, file, removed }) =>
    printLine(removed ? `Removed ${key} from ${file}` : `${key} is not set in ${file}`),
});
