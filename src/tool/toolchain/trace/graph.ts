import { statSync } from "node:fs";
import { resolve } from "node:path";
import { isReplaced, mayUseReplacement, unmarked } from "../../../runtime/host/bun-compat/replaced-packages.ts";
import { packageNameOf } from "../../../runtime/text/specifiers.ts";
import { type BundleInput, bundleError, tryBundle } from "../bundler/bundle.ts";
import { installedRoot } from "../read/packages.ts";
import { modulesOf, unresolvedImports } from "./metafile.ts";
import { MAX_BUNDLED_BYTES } from "./syntax/budget.ts";
import type { SyntaxCache } from "./syntax/cache.ts";
import type { Module, Unresolved } from "./syntax/module.ts";

export interface Graph {
  readonly modules: ReadonlyMap<string, Module>;
  /** The folders of the packages that the bundler cannot or may not read, each with the reason. */
  readonly refused: ReadonlyMap<string, string>;
  /** The imports that lead nowhere or out of the build. The bundler leaves some of their importers off its list. */
  readonly unresolved: readonly Unresolved[];
}

interface GraphOptions {
  readonly input: BundleInput;
  readonly entries: readonly string[];
  readonly target: "bun" | "node";
  readonly external: readonly string[];
  /** Whether the file is in a package that will stay files, so that there is no need to look inside. */
  isOpaque(file: string): boolean;
  /** Whether the author wants the package at `root` bundled, however large it is. */
  isForced(root: string): boolean;
  readonly syntaxes: SyntaxCache;
}

/**
 * Makes a trial bundle, to learn what imports what. An error in a package is recorded, and an error in the app is thrown.
 */
export async function readGraph(options: GraphOptions): Promise<Graph> {
  const { input, entries, target, external, syntaxes } = options;
  const missing = new Set<string>();
  const refused = new Map<string, string>();
  const bytesRead = new Map<string, number>();
  const dependencyOf = (file: string): string | undefined =>
    installedRoot(file) === installedRoot(entries[0] ?? "") ? undefined : installedRoot(file);
  const isTooLarge = (root: string, file: string): boolean => {
    if (options.isForced(root)) return false;
    const bytes = (bytesRead.get(root) ?? 0) + (statSync(file, { throwIfNoEntry: false })?.size ?? 0);
    bytesRead.set(root, bytes);
    if (bytes > MAX_BUNDLED_BYTES) refused.set(root, `its code is over the budget of ${MAX_BUNDLED_BYTES / 1e6} MB`);
    return refused.has(root);
  };
  const left: Unresolved[] = [];
  const lenient: Bun.BunPlugin = {
    name: "lenient",
    setup(builder) {
      if (missing.size + external.length > 0) {
        builder.onResolve({ filter: /./ }, ({ path, importer, kind }) => {
          if (!missing.has(`${importer}\0${path}`) && !external.includes(packageNameOf(path))) return undefined;
          left.push({ importer, specifier: path, isRequire: kind === "require-call" });
          return { path, external: true };
        });
      }
      builder.onLoad({ filter: /\.([cm]?js|json|node)$/ }, ({ path }) => {
        const root = dependencyOf(path);
        const isSkipped = options.isOpaque(path) || (root && (refused.has(root) || isTooLarge(root, path)));
        return path.endsWith(".node") || isSkipped
          ? { contents: "module.exports = globalThis.opaque();", loader: "js" }
          : undefined;
      });
    },
  };

  for (;;) {
    const known = missing.size + refused.size;
    bytesRead.clear();
    left.length = 0;
    const result = await tryBundle(
      { ...input, plugins: [lenient] },
      { entrypoints: [...entries], target, splitting: true, metafile: true },
    );
    for (const log of result.logs.filter(({ level }) => level === "error")) {
      const file = resolve(input.root, log.position?.file ?? "");
      const root = dependencyOf(file);
      if (root && log.name === "ResolveMessage") missing.add(`${file}\0${unmarked((log as ResolveMessage).specifier)}`);
      else if (root && !refused.has(root)) refused.set(root, `the bundler refuses it (${log.message})`);
    }
    // How much of a package was read before its budget ran out is a matter of timing, so that trial does not count.
    if (missing.size + refused.size > known) continue;
    if (!result.metafile || !result.success) throw bundleError(result, input.root);
    const modules = modulesOf(result.metafile, input, syntaxes);
    // bootline's own modules lie only in memory, where nothing but the bundler can resolve their imports.
    const onDisk = [...modules.values()].filter(({ file }) => !(file in input.files));
    const getsReplacement = ({ specifier, importer }: Unresolved): boolean =>
      target === "bun" && isReplaced(specifier) && mayUseReplacement(importer);
    const absent = onDisk.flatMap(unresolvedImports).filter((each) => !getsReplacement(each));
    return { modules, refused, unresolved: [...left, ...absent] };
  }
}
