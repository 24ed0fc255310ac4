import { readFileSync } from "node:fs";
import {
  MARKED,
  markReplaced,
  mayUseReplacement,
  namesReplaced,
  resolveInstalled,
  unmarked,
} from "../../../runtime/host/bun-compat/replaced-packages.ts";
import { SCRIPT_FILE } from "../../../runtime/text/specifiers.ts";

/**
 * Makes a bundle for Bun take an installed ws, undici or node-fetch instead of Bun's own, by the marks that
 * host/bun-compat/replaced-packages.ts explains. This plugin wraps the others, so that they never see a mark.
 */
export function withInstalledPackages(
  plugins: readonly Bun.BunPlugin[],
  inMemory: Readonly<Record<string, string>>,
): Bun.BunPlugin {
  return {
    name: "installed packages",
    setup(builder) {
      const resolvers: [RegExp, Bun.OnResolveCallback][] = [];
      builder.onResolve({ filter: MARKED }, async (args) => {
        const path = unmarked(args.path);
        for (const [filter, resolve] of resolvers) {
          const result = filter.test(path) && (await resolve({ ...args, path }));
          if (result) return result;
        }
        const file = resolveInstalled(path, args.importer, args.kind.startsWith("require"));
        if (file) return { path: file };
        return mayUseReplacement(args.importer) ? { path, external: true } : undefined;
      });

      const inner: Pick<Bun.PluginBuilder, "onResolve" | "onLoad"> = {
        onResolve(constraints, resolve) {
          resolvers.push([constraints.filter, resolve]);
          return builder.onResolve(constraints, (args) => (MARKED.test(args.path) ? undefined : resolve(args)));
        },
        onLoad: (constraints, load) =>
          builder.onLoad(constraints, async (args) => {
            const result = await load(args);
            const isCode = result && "contents" in result && typeof result.contents === "string";
            return isCode ? { ...result, contents: markReplaced(result.contents as string, args.path) } : result;
          }),
      };
      for (const plugin of plugins) void plugin.setup(inner as Bun.PluginBuilder);

      builder.onLoad({ filter: SCRIPT_FILE, namespace: "file" }, ({ path, loader }) => {
        if (path in inMemory || loader === "text" || loader === "file") return undefined;
        const code = readFileSync(path, "utf8");
        const contents = namesReplaced(code) ? markReplaced(code, path) : code;
        return contents === code ? undefined : { contents, loader };
      });
    },
  };
}
