import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { defineCommand } from "../../define/command.ts";
import { attempt, usageError } from "../../errors.ts";
import { absolutePath } from "../../host/files/paths.ts";
import { printLine } from "../../host/output/progress.ts";
import { fetchPlugin } from "../../plugins/fetch.ts";
import { pluginStatuses, statusLines } from "../../plugins/status.ts";
import { changePlugins, withPlugin } from "../../plugins/store.ts";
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
    for (const status of statuses) printLine(`Installed ${statusLines(status).join("\n")}`);
  },
});

/** Makes a path absolute. A bare name always means the registry, whatever lies in the working directory. */
function resolveSpec(spec: string): string {
  if (!spec.trim() || spec.startsWith("-")) throw usageError(`"${spec}" is not a package, URL or path`);
  const local = spec.replace(/^file:(\/\/)?/, "");
  const looksLocal = local !== spec || /^([.~\\/]|[A-Za-z]:[\\/])|^[^:]*\.(tgz|tar\.gz)$/.test(spec);
  if (!looksLocal && !(/^[^@:]+[\\/]/.test(spec) && existsSync(spec))) return spec;
  // An address is decoded, unless only a file with the very name exists. npm takes `file:100%.tgz` too.
  const decoded = local === spec ? undefined : attempt(() => absolutePath(decodeAddress(spec, local)));
  const file = decoded && (existsSync(decoded) || !existsSync(absolutePath(local))) ? decoded : absolutePath(local);
  if (!existsSync(file)) throw usageError(`there is no file or folder ${file}`);
  return file;
}

/** `file:///…` and `file://host/…` are URLs. In `file:./a%20b` and `file://./a`, what follows the scheme is a relative path. */
function decodeAddress(address: string, path: string): string {
  return /^file:(\/\/[^.~]|\/[^/])/.test(address) ? fileURLToPath(address) : decodeURIComponent(path);
}
