import { dirname } from "node:path";
import { packageNameOf, SCRIPT_FILE } from "../../../runtime/text/specifiers.ts";
import type { Subpaths } from "../layout/app-files.ts";
import { pathFrom } from "../paths.ts";
import type { Project } from "../read/project.ts";
import { closureOf, exportsOf } from "../trace/disk-imports.ts";
import type { BundlePartition } from "../trace/partition.ts";
import { type Import, type Module, reachable } from "../trace/syntax/module.ts";
import { type Edit, HELPERS, importReplacements, specifierReplacements } from "./relocate.ts";
import { missingModule, type StubModules } from "./stub-modules.ts";

const quote = JSON.stringify;
/** The extensions for which the bundler has a loader. An import of any other file gives its path. */
const LOADED = /\.([cm]?[jt]sx?|json[c5l]?|toml|ya?ml|txt|text|md|markdown|xml|node|css|html|sh)$/;

/** Whether the import gives the path of a file. A Bun binary has paths for those by itself. */
function importsPath({ target, type }: Import): boolean {
  return target !== undefined && (type === "file" || (type === undefined && !target.code && !LOADED.test(target.file)));
}

export function importedPaths({ bundled }: BundlePartition): string[] {
  return [...bundled.keys()]
    .flatMap(({ imports }) => imports.filter(importsPath))
    .flatMap(({ target }) => target?.file ?? []);
}

/** Decides how the bundle reaches a module that is not in it. */
interface DiskLinks {
  isOnDisk(file: string): boolean;
  stubFor(target: Module): string;
  /** Gives the import's target a stub if it needs one, and returns the edits that the importer needs. */
  linkImport(importer: Module, edge: Import): Edit[];
}

export function diskLinks(
  project: Project,
  { graph, runtimeFiles, unbundled, packageOf }: BundlePartition,
  subpaths: Subpaths,
  runtime: "bun" | "node",
  stubs: StubModules,
): DiskLinks {
  const isExternal = (specifier: string): boolean =>
    project.settings.external?.includes(packageNameOf(specifier)) === true;
  const isOnDisk = (file: string): boolean =>
    file.endsWith(".node") ||
    (SCRIPT_FILE.test(file) &&
      (unbundled.has(packageOf(file)) || (runtimeFiles.diskScripts.has(file) && closureOf(file).runsAsWritten)));
  // A module that `require` reaches must load synchronously, as it does in source.
  const requiredByName = [...graph.modules.values()].flatMap(({ imports, file }) =>
    isOnDisk(file) ? [] : imports.flatMap(({ kind, target }) => (kind === "require" && target ? [target] : [])),
  );
  const requiredByPath = [...runtimeFiles.required].flatMap((file) => graph.modules.get(file) ?? []);
  const synchronous = reachable(
    [...requiredByName, ...requiredByPath],
    ({ kind }, from) => kind === "static" && !isOnDisk(from.file),
  );

  const stubFor = (target: Module): string => {
    const subpath = quote(subpaths.of(target.file));
    const exports = target.file.endsWith(".node") ? undefined : exportsOf(target.file);
    if (!exports) return stubs.commonJs(`requireFile(${subpath})`);
    return synchronous.has(target)
      ? stubs.esModule(`helpers.requireFile(${subpath})`, `requireFile(${subpath})`, exports)
      : stubs.esModule(`await helpers.importFile(${subpath})`, `imported(${subpath})`, exports);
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
        ? importReplacements(module, specifier, `${HELPERS}.importFile(${quote(subpaths.of(target.file))})`)
        : [];
    }
    return kind === "dynamic" && isExternal(specifier)
      ? importReplacements(module, specifier, `${HELPERS}.importExternal(${quote(specifier)})`)
      : [];
  };

  // An import that does not resolve is either external, or fails at run time as it does in source.
  for (const each of graph.unresolved) {
    const name = quote(each.specifier);
    const importer = pathFrom(dirname(packageOf(each.importer) ?? project.entry), each.importer);
    const exports = { names: ["default"], isAll: false };
    const esModule = (): string =>
      stubs.esModule(`await helpers.importExternal(${name})`, `imported(${name})`, exports);
    if (!isExternal(each.specifier)) stubs.redirect(each, missingModule(each, importer), ".cjs");
    else if (each.isRequire) stubs.redirect(each, stubs.commonJs(`requireExternal(${name})`), ".cjs");
    else stubs.redirect(each, esModule(), ".mjs");
  }
  return { isOnDisk, stubFor, linkImport };
}
