import { dirname, isAbsolute, join } from "node:path";
import { shimsFor } from "../../host/bun-compat/gaps.ts";
import { packageNameOf, SCRIPT_FILE } from "../../text/specifiers.ts";
import { type BundleInput, relativeSpecifier, runtimeSpecifier } from "../bundler/bundle.ts";
import { LIBRARY_GLOBAL, lendsLibrary, type Places } from "../layout/app-files.ts";
import { pathFrom } from "../paths.ts";
import type { Project } from "../read/project.ts";
import { refuseUnanalysed } from "../trace/coverage.ts";
import { closureOf, exportsOf } from "../trace/disk-imports.ts";
import { earlyImports, isBare } from "../trace/evaluation-order.ts";
import type { Survey } from "../trace/partition.ts";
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
import { missingModule, StandIns } from "./stub-modules.ts";

const quote = JSON.stringify;
/** The extensions for which the bundler has a loader. An import of any other file gives its path. */
const LOADED = /\.([cm]?[jt]sx?|json[c5l]?|toml|ya?ml|txt|text|md|markdown|xml|node|css|html|sh)$/;
export const STARTS_RUNTIME = /\bexecPath\b|\bfork\b|\bargv\[0\]|\bargv0\b|\bBun\.\$|from\s*["']bun["']/;

/** Whether the import gives the path of a file. A Bun binary has paths for those by itself. */
function importsPath({ target, type }: Import): boolean {
  return target !== undefined && (type === "file" || (type === undefined && !target.code && !LOADED.test(target.file)));
}

/** The files whose paths the bundle imports. */
export function importedPaths({ bundled }: Survey): string[] {
  return [...bundled.keys()]
    .flatMap(({ imports }) => imports.filter(importsPath))
    .flatMap(({ target }) => target?.file ?? []);
}

/** Changes the bundler's input so that the bundle reaches what lies on disk, and fails where the source would. */
export function linkBundle(
  { input, entry }: { input: BundleInput; entry: string },
  project: Project,
  survey: Survey,
  places: Places,
  runtime: "bun" | "node",
): BundleInput {
  const { graph, bundled, needs, inFiles, ownerOf } = survey;
  const host = runtimeSpecifier("host/disk-code/relocated.ts");
  const offered = runtimeSpecifier("host/exec-path/parent/offer-on-import.ts");
  const standIns = new StandIns(host);
  const isExternal = (specifier: string): boolean =>
    project.settings.external?.includes(packageNameOf(specifier)) === true;
  const isOnDisk = (file: string): boolean =>
    file.endsWith(".node") ||
    (SCRIPT_FILE.test(file) && (inFiles.has(ownerOf(file)) || (needs.loose.has(file) && closureOf(file).isPlain)));
  // What a `require` leads to cannot wait, here as in source.
  const required = [...graph.modules.values()].flatMap(({ imports, file }) =>
    isOnDisk(file) ? [] : imports.flatMap(({ kind, target }) => (kind === "require" && target ? [target] : [])),
  );
  const listed = [...needs.required].flatMap((file) => graph.modules.get(file) ?? []);
  const synchronous = reachable(
    [...required, ...listed],
    ({ kind }, from) => kind === "static" && !isOnDisk(from.file),
  );

  const standInFor = (target: Module): string => {
    const place = quote(places.of(target.file));
    const exports = target.file.endsWith(".node") ? undefined : exportsOf(target.file);
    if (!exports) return standIns.commonJs(`requireFile(${place})`);
    return synchronous.has(target)
      ? standIns.esModule(`host.requireFile(${place})`, `requireFile(${place})`, exports)
      : standIns.esModule(`await host.importFile(${place})`, `imported(${place})`, exports);
  };

  const linkImport = (module: Module, edge: Import): Edit[] => {
    const { specifier, kind, target, type } = edge;
    if (runtime === "node" && target && importsPath(edge))
      return specifierReplacements(
        module,
        specifier,
        standIns.define(standIns.commonJs(`pathOf(${quote(places.of(target.file))})`), ".cjs"),
      );
    if (target) {
      if (!isOnDisk(target.file) || type === "text" || type === "file") return [];
      standIns.replace(target.file, standInFor(target));
      const isModule = kind === "dynamic" && !target.file.endsWith(".node") && exportsOf(target.file);
      return isModule
        ? importReplacements(module, specifier, `${HOST}.importFile(${quote(places.of(target.file))})`)
        : [];
    }
    return kind === "dynamic" && isExternal(specifier)
      ? importReplacements(module, specifier, `${HOST}.importExternal(${quote(specifier)})`)
      : [];
  };

  for (const each of graph.unresolved) {
    const name = quote(each.specifier);
    const importer = pathFrom(dirname(ownerOf(each.importer) ?? project.entry), each.importer);
    const exports = { names: ["default"], isAll: false };
    if (!isExternal(each.specifier)) standIns.redirect(each, missingModule(each, importer), ".cjs");
    else if (each.isRequire) standIns.redirect(each, standIns.commonJs(`requireExternal(${name})`), ".cjs");
    else
      standIns.redirect(
        each,
        standIns.esModule(`await host.importExternal(${name})`, `imported(${name})`, exports),
        ".mjs",
      );
  }

  // CommonJS runs where it is imported, so it is the import that needs the chunk.
  const early = earlyImports(survey).map((each) => {
    const { target, specifier } = each.edge;
    if ((!target.isCommonJs && !isOnDisk(target.file)) || !isBare(specifier, each.importer))
      return { ...each, chunk: target.file };
    return { ...each, chunk: standIns.define(`import ${quote(relativeSpecifier(input.root, target.file))};`, ".mjs") };
  });

  const shimImport = ({ code }: Module): Record<string, string> | undefined => {
    const names = shimsFor(code);
    const shims = `import { applyShims } from ${quote(runtimeSpecifier("host/bun-compat/shims.ts"))};`;
    if (names.length === 0) return undefined;
    return { [`${HOST}Shims`]: standIns.define(`${shims}\napplyShims(${quote(names)});`, ".mjs") };
  };
  const earlyByImporter = Map.groupBy(early, ({ importer }) => importer);
  const startsByModule = Map.groupBy(needs.starts, ({ module }) => module);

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
      edits.push(...uses.map((use) => relocation(use, syntax, places.of(module.file), places.homeOf(module.file))));
      edits.push(...[...starts].flatMap((node) => scriptRedirection(node, syntax)));
    }
    const imports = {
      ...(edits.some(({ text }) => text.includes(HOST)) && { [HOST]: host }),
      ...(module.isUsed && STARTS_RUNTIME.test(module.code) && { [`${HOST}Runtime`]: offered }),
      ...(runtime === "bun" && module.isUsed && shimImport(module)),
    };
    if (edits.length + Object.keys(imports).length > 0) standIns.rewrite(module.file, rewrite(module, edits, imports));
  }
  const isGenerated = (file: string): boolean => file in files || standIns.isStandIn(file);
  const audit: BundleInput["audit"] = (metafile) => refuseUnanalysed(metafile, survey, input.root, isGenerated);
  const files: Record<string, string> = { ...input.files };
  if (standIns.isEmpty && early.length === 0) return { ...input, audit };

  const tables = join(input.runtimeBase, "src/host/disk-code/bundled-modules.ts");
  const from = (importer: string, file: string): string =>
    quote(isAbsolute(file) ? relativeSpecifier(dirname(importer), file) : file);
  const table = (files: ReadonlySet<string>, loader: string): string =>
    `{\n${[...files].map((file) => `${quote(places.of(file))}: () => ${loader}(${from(tables, file)}),\n`).join("")}}`;
  for (const file of [...needs.imported, ...needs.required]) {
    const module = graph.modules.get(file);
    if (module && isOnDisk(file)) standIns.replace(file, standInFor(module));
  }
  const library = lendsLibrary(survey)
    ? `import * as library from ${quote(runtimeSpecifier("library.ts"))};\n${LIBRARY_GLOBAL} = library;\n`
    : "";
  const modules = `${library}export const imports = ${table(needs.imported, "import")};
export const requires = ${table(needs.required, "require")};
export const scripts = ${quote(Object.fromEntries([...needs.scripts].map((file) => [places.of(file), true])))};`;
  files[tables] = modules;
  // Never called: being imported lazily is what gets a module a chunk.
  const chunks = [...new Set(early.map(({ chunk }) => `import(${from(entry, chunk)})`))];
  if (chunks.length > 0) files[entry] += `\nglobalThis.__bootlineChunks?.(() => [${chunks.join(", ")}]);`;
  return { ...input, files, plugins: [standIns.plugin()], audit };
}
