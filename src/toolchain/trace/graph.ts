import { existsSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, resolve } from "node:path";
import { type BundleInput, bundleError, tryBundle } from "../bundler.ts";
import { installedRoot, packageNameOf } from "../read/packages.ts";
import type { Syntax } from "./syntax.ts";

export const SCRIPT_FILE = /\.[cm]?[jt]sx?$/;

/** Whether it has code that can run, which a file of types has not. */
export function isScript(file: string): boolean {
  return SCRIPT_FILE.test(file) && !/\.d\.[cm]?ts$/.test(file);
}

export interface Import {
  readonly specifier: string;
  readonly kind: "static" | "dynamic" | "require";
  /** Undefined for a builtin, and for what is missing or external. */
  readonly target: Module | undefined;
  /** Its `with { type }`. */
  readonly type: string | undefined;
}

/** One file that the app reaches by fixed names. */
export interface Module {
  readonly file: string;
  /** Empty unless it is a script on disk. */
  readonly code: string;
  readonly isCommonJs: boolean;
  /** Some of it is left after tree shaking. */
  readonly isUsed: boolean;
  readonly imports: Import[];
  readonly importers: Set<Module>;
  /** Undefined if the parser cannot read it. */
  syntax(): Syntax | undefined;
}

export interface Unresolved {
  readonly importer: string;
  readonly specifier: string;
  readonly isRequire: boolean;
}

export interface Graph {
  readonly modules: ReadonlyMap<string, Module>;
  /** The folders of the packages that the bundler cannot read, each with its complaint. */
  readonly refused: ReadonlyMap<string, string>;
  /** The imports that lead nowhere or out of the build. The bundler leaves some of their importers off its list. */
  readonly unresolved: readonly Unresolved[];
}

export interface GraphOptions {
  readonly input: BundleInput;
  readonly entries: readonly string[];
  readonly target: "bun" | "node";
  readonly external: readonly string[];
  /** Whether the file is in a package that will stay files, so that there is no need to look inside. */
  isOpaque(file: string): boolean;
  parse(code: string, file: string): Syntax;
}

const KINDS: Record<string, Import["kind"]> = {
  "import-statement": "static",
  "dynamic-import": "dynamic",
  "require-call": "require",
  html_manifest: "static",
};

/** Bundles the app for trial, to learn what imports what. A fault in a package is noted; one in the app is thrown. */
export async function readGraph(options: GraphOptions): Promise<Graph> {
  const { input, entries, target, external } = options;
  const missing = new Set<string>();
  const refused = new Map<string, string>();
  const packageOf = (file: string): string | undefined =>
    installedRoot(file) === installedRoot(entries[0] ?? "") ? undefined : installedRoot(file);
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
      builder.onLoad({ filter: /\.([cm]?js|node)$/ }, ({ path }) =>
        path.endsWith(".node") || options.isOpaque(path) || refused.has(packageOf(path) ?? "")
          ? { contents: "module.exports = globalThis.opaque();", loader: "js" }
          : undefined,
      );
    },
  };

  for (;;) {
    const known = missing.size + refused.size;
    const result = await tryBundle(
      { ...input, plugins: [lenient] },
      { entrypoints: [...entries], target, splitting: true, metafile: true },
    );
    if (result.metafile && result.success) {
      const modules = modulesOf(result.metafile, options);
      // bootline's own modules lie only in memory, where nothing but the bundler can resolve their imports.
      const onDisk = [...modules.values()].filter(({ file }) => !(file in input.files));
      return { modules, refused, unresolved: [...left, ...onDisk.flatMap(missingInTry)] };
    }
    for (const log of result.logs.filter(({ level }) => level === "error")) {
      const file = resolve(input.root, log.position?.file ?? "");
      const root = packageOf(file);
      if (root && log.name === "ResolveMessage") missing.add(`${file}\0${(log as ResolveMessage).specifier}`);
      else if (root && !refused.has(root)) refused.set(root, log.message);
    }
    if (missing.size + refused.size === known) throw bundleError(result, input.root);
  }
}

function modulesOf({ inputs, outputs }: Bun.BuildMetafile, { input, parse }: GraphOptions): Map<string, Module> {
  const kept = Object.values(outputs).flatMap((output) => Object.entries(output.inputs));
  const used = new Set(kept.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([path]) => path));
  const modules = new Map<string, Module>();
  for (const [path, { format }] of Object.entries(inputs)) {
    const key = resolve(input.root, path);
    // A file that is also imported as data is listed once more, with the attribute after its name.
    const file = key.replace(/ with \{.*\}$/, "");
    const isScript = file === key && SCRIPT_FILE.test(file) && !(file in input.files) && existsSync(file);
    const code = isScript ? readFileSync(file, "utf8").replace(/^\ufeff/, "") : "";
    let parsed: Syntax | null | undefined;
    const syntax = (): Syntax | undefined => {
      try {
        if (parsed === undefined) parsed = parse(code, file);
      } catch {
        parsed = null;
      }
      return parsed ?? undefined;
    };
    const isCommonJs = format === "cjs";
    modules.set(key, { file, code, isCommonJs, isUsed: used.has(path), imports: [], importers: new Set(), syntax });
  }
  for (const [path, { imports }] of Object.entries(inputs)) {
    const module = modules.get(resolve(input.root, path)) as Module;
    for (const each of imports) {
      const kind = KINDS[each.kind];
      if (!kind || each.path === "bun:wrap") continue;
      // An import of another chunk counts as external, and has its source here.
      const source: string | undefined = Reflect.get(each, "entryPoint") ?? (each.external ? undefined : each.path);
      const target = source === undefined ? undefined : modules.get(resolve(input.root, source));
      const specifier = each.original ?? each.path;
      module.imports.push({ specifier, kind, target, type: each.with?.type });
      target?.importers.add(module);
    }
  }
  return modules;
}

/** The bundler passes over these by itself. It also skips what a barrel file re-exports for nobody, which does resolve. */
function missingInTry({ file, imports }: Module): Unresolved[] {
  return imports
    .filter(({ target, specifier }) => !target && !isResolvable(specifier, file))
    .map(({ specifier, kind }) => ({ importer: file, specifier, isRequire: kind === "require" }));
}

function isResolvable(specifier: string, importer: string): boolean {
  try {
    return (
      /^\w+:|^bun$/.test(specifier) || isBuiltin(specifier) || Boolean(Bun.resolveSync(specifier, dirname(importer)))
    );
  } catch {
    return false;
  }
}

/** The modules that `starts` lead to, themselves included, along the imports that `follows` accepts. */
export function reachable(starts: Iterable<Module>, follows: (edge: Import, from: Module) => boolean): Set<Module> {
  const reached = new Set(starts);
  for (const module of reached)
    for (const edge of module.imports) if (edge.target && follows(edge, module)) reached.add(edge.target);
  return reached;
}
