import { existsSync } from "node:fs";
import { defineCommand } from "../../define/command.ts";
import { usageError } from "../../errors.ts";
import { absolutePath } from "../../host/files/paths.ts";
import { pluginStatuses } from "../../plugins/status.ts";
import { statusLines } from "../../plugins/status-lines.ts";
import { changePlugins, fetchPlugin, withPlugin } from "../../plugins/store.ts";
import { sessionOf } from "../../program/session.ts";

export default defineCommand({
  args: {
    specs: {
      type: "string",
      required: true,
      variadic: true,
      description: "An npm spec, a git URL, or the path of a tarball or folder",
    },
  },
  options: { allowScripts: { type: "boolean", description: "Run the packages' install scripts" } },
  async run(context) {
    const { args, options, signal } = context;
    const session = sessionOf(context);
    const specs = args.specs.map(resolveSpec);
    const names: string[] = [];
    await changePlugins(session, async (installed) => {
      let plugins = installed;
      for (const spec of specs) {
        const plugin = await fetchPlugin(session, spec, options.allowScripts, signal);
        plugins = withPlugin(plugins, plugin);
        names.push(plugin.name);
      }
      return plugins;
    });
    return (await pluginStatuses(session, { load: false })).filter(({ name }) => names.includes(name));
  },
  print(statuses) {
    for (const status of statuses) console.log(`Installed ${statusLines(status).join("\n")}`);
  },
});

/** Makes a path absolute. A bare name always means the registry, whatever lies in the working directory. */
function resolveSpec(spec: string): string {
  if (!spec.trim() || spec.startsWith("-")) throw usageError(`"${spec}" is not a package, URL or path`);
  const local = spec.replace(/^file:(\/\/)?/, "");
  const looksLocal = local !== spec || /^([.~\\/]|[A-Za-z]:[\\/])|^[^:]*\.(tgz|tar\.gz)$/.test(spec);
  if (!looksLocal && !(/^[^@:]+[\\/]/.test(spec) && existsSync(spec))) return spec;
  const file = absolutePath(local);
  if (!existsSync(file)) throw usageError(`there is no file or folder ${file}`);
  return file;
}
