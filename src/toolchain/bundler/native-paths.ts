import { isAbsolute, normalize } from "node:path";
import { isWindows } from "../../host/process/runtime.ts";

/** On Windows, the bundler names a module in memory with forward slashes. This gives the plugin every file in one spelling. */
export function withNativePaths(plugin: Bun.BunPlugin): Bun.BunPlugin {
  if (!isWindows) return plugin;
  const native = (path: string): string => (isAbsolute(path) ? normalize(path) : path);
  return {
    name: plugin.name,
    setup(builder) {
      const inner: Pick<Bun.PluginBuilder, "onResolve" | "onLoad"> = {
        onResolve: (constraints, resolve) =>
          builder.onResolve(constraints, (args) => resolve({ ...args, importer: native(args.importer) })),
        onLoad: (constraints, load) =>
          builder.onLoad(constraints, (args) =>
            load(args.namespace === "file" ? { ...args, path: native(args.path) } : args),
          ),
      };
      return plugin.setup(inner as Bun.PluginBuilder);
    },
  };
}
