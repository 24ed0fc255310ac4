import { defineCommand } from "../../define/command.ts";
import { installedNames, refuseUnknownNames } from "../../plugins/installed-names.ts";
import { changePlugins } from "../../plugins/store.ts";
import { sessionOf } from "../../program/session.ts";

export default defineCommand({
  args: {
    names: {
      type: "string",
      required: true,
      variadic: true,
      description: "The plugins' names",
      complete: installedNames,
    },
  },
  async run(context) {
    const {
      args: { names },
    } = context;
    await changePlugins(sessionOf(context), async (plugins) => {
      refuseUnknownNames(sessionOf(context), names, plugins);
      return plugins.filter(({ name }) => !names.includes(name));
    });
    return { removed: names };
  },
  print: ({ removed }) => console.log(`Removed ${removed.join(", ")}`),
});
