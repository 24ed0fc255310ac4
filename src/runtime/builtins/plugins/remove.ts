import { defineCommand } from "../../define/command.ts";
import { printLine } from "../../host/output/progress.ts";
import { changePlugins, PLUGIN_NAMES, refuseUnknownNames } from "../../plugins/store.ts";
import { sessionOf } from "../../program/session.ts";

export default defineCommand({
  args: { names: { ...PLUGIN_NAMES, required: true, description: "The plugins' names" } },
  async run(context) {
    const { names } = context.args;
    await changePlugins(sessionOf(context), async (plugins) => {
      refuseUnknownNames(sessionOf(context), names, plugins);
      return plugins.filter(({ name }) => !names.includes(name));
    });
    return { removed: names };
  },
  print: ({ removed }) => printLine(`Removed ${removed.join(", ")}`),
});
