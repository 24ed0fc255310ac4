import { dirname, isAbsolute, join } from "node:path";
import { shimsFor } from "../../host/bun-compat/gaps.ts";
import { packageNameOf, SCRIPT_FILE } from "../../text/specifiers.ts";
import { type BundleInput, relativeSpecifier, runtimeSpecifier } from "../bundler/bundle.ts";
import { LIBRARY_GLOBAL, needsLibrary, type Subpaths } from "../layout/app-files.ts";
import { pathFrom } from "../paths.ts";
import type { Project } from "../read/project.ts";
import { refuseUnanalysed } from "../trace/coverage.ts";
import { closureOf, exportsOf } from "../trace/disk-imports.ts";
import { earlyImports, isBareImport } from "../trace/evaluation-order.ts";
import type { BundlePartition } from "../trace/partition.ts";
import { type Import, type Module, reachable } from "../trace/syntax/module.ts";
import {
  type Edit,
  HOST,
  importReplacements,
  relocation,
  rewrite,
  scriptRedirection,
  specifierReplacements,
} from "./relocate.ts";
import { missingModule, StubModules } from "./stub-modules.ts";

// This folder connects the bundle to the unpacked files. A bundled module that depends on its own location is rewritten
// (relocate.ts), and an import of a module on disk gets a stub that loads it from there (stub-modules.ts).

const quote = JSON.stringify;
/** The extensions for which the bundler has a loader. An import of any other file gives its path. */
const LOADED = /\.([cm]?[jt]sx?|json[c5l]?|toml|ya?ml|txt|text|md|markdown|xml|node|css|html|sh)$/;
export const STARTS_RUNTIME = /\bexecPath\b|\bfork\b|\bargv\[0\]|\bargv0\b|\bBun\.\$|from\s*["']bun["']/;

/** Whether the import gives the path of a file. A Bun binary has paths for those by itself. */
function importsPath({ target, type }: Import): boolean {
  return target !== undefined && (type === "file" || (type === undefined && !target.code && !LOADED.test(target.file)));
}

export function importedPaths({ bundled }: BundlePartition): string[] {
  return [...bundled.keys()]
    .flatMap(({ imports }) => imports.filter(importsPath))
    .flatMap(({ target }) => target?.file ?? []);
}

/** Changes the bundler's input so that the bundle reaches what lies on disk, and fails where the source would. */
export function linkBundle(
  { input, entry }: { input: BundleInput; entry: string },
  project: Project,
  partition: BundlePartition,
  subpaths: Subpaths,
  runtime: "bun" | "node",
): BundleInput {
  const { graph, bundled, runtimeSources, unbundled, packageOf } = partition;
  const host = runtimeSpecifier("host/disk-code/relocated.ts");
  const offered = runtimeSpecifier("host/exec-path/parent/offer-on-import.ts");
  const stubs = new StubModules(host);
  const isExternal = (specifier: string): boolean =>
    project.settings.external?.includes(packageNameOf(specifier)) === true;
  const isOnDisk = (file: string): boolean =>
    file.endsWith(".node") ||
    (SCRIPT_FILE.test(file) &&
      (unbundled.has(packageOf(file)) || (runtimeSources.diskScripts.has(file) && closureOf(file).isPlain)));
  // A module that `require` reaches must load synchronously, as it does in source.
  const required = [...graph.modules.values()].flatMap(({ imports, file }) =>
    isOnDisk(file) ? [] : imports.flatMap(({ kind, target }) => (kind === "require" && target ? [target] : [])),
  );
  const listed = [...runtimeSources.required].flatMap((file) => graph.modules.get(file) ?? []);
  const synchronous = reachable(
    [...required, ...listed],
    ({ kind }, from) => kind === "static" && !isOnDisk(from.file),
  );

  const stubFor = (target: Module): string => {
    const subpath = quote(subpaths.of(target.file));
    const exports = target.file.endsWith(".node") ? undefined : exportsOf(target.file);
    if (!exports) return stubs.commonJs(`requireFile(${subpath})`);
    return synchronous.has(target)
      ? stubs.esModule(`host.requireFile(${subpath})`, `requireFile(${subpath})`, exports)
      : stubs.esModule(`await host.importFile(${subpath})`, `imported(${subpath})`, exports);
  };

  const linkImport = (module: Module, edge: Import): Edit[] => {
    const { specifier, kind, target, type } = edge;
    if (runtime === "node" && target && importsPath(edge)) {
      const stub = stubs.commonJs(`unpackedPath(${quote(subpaths.of(target.file))})`);
      return specifierReplacements(module, specifier, stubs.define(stub, ".cjs"));
    }
    if (target) {
      if (!isOnDisk(target.file) || type === "text" || type === "file") return [];
      stubs.replace(target.file, stubFor(target));
      const isModule = kind === "dynamic" && !target.file.endsWith(".node") && exportsOf(target.file);
      return isModule
        ? importReplacements(module, specifier, `${HOST}.importFile(${quote(subpaths.of(target.file))})`)
        : [];
    }
    return kind === "dynamic" && isExternal(specifier)
      ? importReplacements(module, specifier, `${HOST}.importExternal(${quote(specifier)})`)
      : [];
  };

  for (const each of graph.unresolved) {
    const name = quote(each.specifier);
    const importer = pathFrom(dirname(packageOf(each.importer) ?? project.entry), each.importer);
    const exports = { names: ["default"], isAll: false };
    const esModule = (): string => stubs.esModule(`await host.importExternal(${name})`, `imported(${name})`, exports);
    if (!isExternal(each.specifier)) stubs.redirect(each, missingModule(each, importer), ".cjs");
    else if (each.isRequire) stubs.redirect(each, stubs.commonJs(`requireExternal(${name})`), ".cjs");
    else stubs.redirect(each, esModule(), ".mjs");
  }
  // A CommonJS module runs where it is imported, so the import gets the chunk, and not the module.
  const early = earlyImports(partition).map((each) => {
    const { target, specifier } = each.edge;
    if ((!target.isCommonJs && !isOnDisk(target.file)) || !isBareImport(specifier, each.importer))
      return { ...each, chunk: target.file };
    return { ...each, chunk: stubs.define(`import ${quote(relativeSpecifier(input.root, target.file))};`, ".mjs") };
  });

  const shimImport = ({ code }: Module): Record<string, string> | undefined => {
    const names = shimsFor(code);
    const shims = `import { applyShims } from ${quote(runtimeSpecifier("host/bun-compat/shims.ts"))};`;
    if (names.length === 0) return undefined;
    return { [`${HOST}Shims`]: stubs.define(`${shims}\napplyShims(${quote(names)});`, ".mjs") };
  };
  const earlyByImporter = Map.groupBy(early, ({ importer }) => importer);
  const startsByModule = Map.groupBy(runtimeSources.starts, ({ module }) => module);

  // The bundler resolves the imports of a module before it learns that nothing uses it.
  for (const module of graph.modules.values()) {
    if (isOnDisk(module.file) || !module.code) continue;
    const edits = module.imports.flatMap((edge) => linkImport(module, edge));
    for (const { edge, chunk } of earlyByImporter.get(module) ?? [])
      if (chunk !== edge.target.file) edits.push(...specifierReplacements(module, edge.specifier, chunk, true));
    const uses = bundled.get(module)?.uses ?? [];
    const starts = new Set(startsByModule.get(module)?.map(({ node }) => node));
    const syntax = uses.length + starts.size > 0 ? module.syntax() : undefined;
    if (syntax) {
      edits.push(
        ...uses.map((use) => relocation(use, syntax, subpaths.of(module.file), subpaths.packageSubpathOf(module.file))),
      );
      edits.push(...[...starts].flatMap((node) => scriptRedirection(node, syntax)));
    }
    const imports = {
      ...(edits.some(({ text }) => text.includes(HOST)) && { [HOST]: host }),
      ...(module.isUsed && STARTS_RUNTIME.test(module.code) && { [`${HOST}Runtime`]: offered }),
      ...(runtime === "bun" && module.isUsed && shimImport(module)),
    };
    if (edits.length + Object.keys(imports).length > 0) stubs.rewrite(module.file, rewrite(module, edits, imports));
  }
  const isGenerated = (file: string): boolean => file in files || stubs.isStub(file);
  const audit: BundleInput["audit"] = (metafile) => refuseUnanalysed(metafile, partition, input.root, isGenerated);
  const files: Record<string, string> = { ...input.files };
  if (stubs.isEmpty && early.length === 0) return { ...input, audit };

  const tables = join(input.runtimeBase, "src/host/disk-code/bundled-modules.ts");
  const from = (importer: string, file: string): string =>
    quote(isAbsolute(file) ? relativeSpecifier(dirname(importer), file) : file);
  const table = (files: ReadonlySet<string>, loader: string): string =>
    `{\n${[...files].map((file) => `${quote(subpaths.of(file))}: () => ${loader}(${from(tables, file)}),\n`).join("")}}`;
  for (const file of [...runtimeSources.imported, ...runtimeSources.required]) {
    const module = graph.modules.get(file);
    if (module && isOnDisk(file)) stubs.replace(file, stubFor(module));
  }
  const library = needsLibrary(partition)
    ? `import * as library from ${quote(runtimeSpecifier("library.ts"))};\n${LIBRARY_GLOBAL} = library;\n`
    : "";
  const modules = `${library}export const imports = ${table(runtimeSources.imported, "import")};
export const requires = ${table(runtimeSources.required, "require")};
export const scripts = ${quote(Object.fromEntries([...runtimeSources.scripts].map((file) => [subpaths.of(file), true])))};`;
  files[tables] = modules;
  // This function is never called. A module gets a chunk of its own by being imported lazily.
  const chunks = [...new Set(early.map(({ chunk }) => `import(${from(entry, chunk)})`))];
  if (chunks.length > 0) files[entry] += `\nglobalThis.__bootlineChunks?.(() => [${chunks.join(", ")}]);`;
  return { ...input, files, plugins: [stubs.plugin()], audit };
}
