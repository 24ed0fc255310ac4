import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { isRuntimeModule, resolveInstalled, unmarked } from "../../../runtime/host/bun-compat/replaced-packages.ts";
import { SCRIPT_FILE } from "../../../runtime/text/specifiers.ts";
import type { BundleInput } from "../bundler/bundle.ts";
import { importsOf } from "./disk-imports.ts";
import type { SyntaxCache } from "./syntax/cache.ts";
import type { Import, Module, Unresolved } from "./syntax/module.ts";

const KINDS: Record<string, Import["kind"]> = {
  "import-statement": "static",
  "dynamic-import": "dynamic",
  "require-call": "require",
  html_manifest: "static",
};

/** The paths, as the metafile spells them, of the modules that have bytes in the output. */
export function usedPaths({ outputs }: Bun.BuildMetafile): Set<string> {
  const inputs = Object.values(outputs).flatMap((output) => Object.entries(output.inputs));
  return new Set(inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([path]) => path));
}

export function modulesOf(metafile: Bun.BuildMetafile, input: BundleInput, syntaxes: SyntaxCache): Map<string, Module> {
  const used = usedPaths(metafile);
  const modules = new Map<string, Module>();
  const add = (key: string, isCommonJs: boolean, isUsed: boolean): Module => {
    // A file that is also imported as data is listed once more, with the attribute after its name.
    const file = key.replace(/ with \{.*\}$/, "");
    const isScript = file === key && SCRIPT_FILE.test(file) && !(file in input.files) && existsSync(file);
    const code = isScript ? readFileSync(file, "utf8").replace(/^\ufeff/, "") : "";
    const module: Module = {
      file,
      code,
      isCommonJs,
      isUsed,
      imports: [],
      importers: new Set(),
      syntax: () => syntaxes.get(key, code),
      pinSyntax: () => syntaxes.pin(key, code),
    };
    modules.set(key, module);
    return module;
  };
  const link = (module: Module, edge: Import): void => {
    module.imports.push(edge);
    edge.target?.importers.add(module);
  };

  // Bun 1.5 leaves a module out of `inputs` if it has nothing but `export *` and its package has no side effects. Its
  // importers still name it, so it is read here. Otherwise all that lies behind it would go unseen. This can go once the
  // metafile lists such modules.
  const moduleAt = (key: string): Module | undefined => {
    if (modules.has(key) || !SCRIPT_FILE.test(key) || !existsSync(key)) return modules.get(key);
    const barrel = add(key, false, false);
    for (const { specifier, file } of importsOf(key) ?? [])
      link(barrel, { specifier, kind: "static", target: file ? moduleAt(file) : undefined, type: undefined });
    return barrel;
  };

  const inputs = Object.entries(metafile.inputs);
  for (const [path, { format }] of inputs) add(resolve(input.root, path), format === "cjs", used.has(path));
  for (const [path, { imports }] of inputs) {
    const module = modules.get(resolve(input.root, path)) as Module;
    for (const each of imports) {
      const kind = KINDS[each.kind];
      if (!kind || each.path === "bun:wrap") continue;
      // An import of another chunk counts as external, and has its source here.
      const source: string | undefined = Reflect.get(each, "entryPoint") ?? (each.external ? undefined : each.path);
      const target = source === undefined ? undefined : moduleAt(resolve(input.root, source));
      link(module, { specifier: unmarked(each.original ?? each.path), kind, target, type: each.with?.type });
    }
  }
  return modules;
}

/**
 * The imports that lead nowhere, which the bundler passes over in a `try`. The bundler also skips a barrel file's unused
 * re-exports, but those do resolve.
 */
export function unresolvedImports({ file, imports }: Module): Unresolved[] {
  return imports
    .filter(({ target, specifier }) => !target && !isResolvable(specifier, file))
    .map(({ specifier, kind }) => ({ importer: file, specifier, isRequire: kind === "require" }));
}

function isResolvable(specifier: string, importer: string): boolean {
  return /^\w+:|^bun$/.test(specifier) || isRuntimeModule(specifier) || Boolean(resolveInstalled(specifier, importer));
}
