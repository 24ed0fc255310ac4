import { defineCommand } from "../../define/command.ts";
import { printLine } from "../../host/output/progress.ts";
import { checkPlugin } from "../../plugins/fetch.ts";
import { pluginStatuses, statusLines } from "../../plugins/status.ts";
import { changePlugins, withPlugin } from "../../plugins/store.ts";
import { sessionOf } from "../../program/session.ts";

export default defineCommand({
  args: { folder: { type: "path", default: ".", description: "The plugin's folder, with its dependencies installed" } },
  async run(context) {
    const { folder } = context.args;
    const session = sessionOf(context);
    const manifest = await checkPlugin(session, folder);
    await changePlugins(session, async (plugins) => withPlugin(plugins, { ...manifest, folder }));
    return (await pluginStatuses(session, { load: false })).filter(({ name }) => name === manifest.name);
  },
  print(statuses) {
    for (const status of statuses) printLine(`Linked ${statusLines({ ...status, linked: false }).join("\n")}`);
  },
});
