import { dirname, join } from "node:path";
import type { BundleInput } from "../bundler.ts";
import { packageNameOf } from "../packages.ts";
import { type Project, pathFrom } from "../project.ts";
import { closureOf, exportsOf } from "../trace/disk-imports.ts";
import { type Import, type Module, reachable, SCRIPT_FILE } from "../trace/graph.ts";
import type { Survey } from "../trace/survey.ts";
import type { Places } from "./app-files.ts";
import {
  type Edit,
  HOST,
  importReplacements,
  relocation,
  rewrite,
  scriptRedirection,
  specifierReplacements,
} from "./relocate.ts";
import { missingModule, StandIns } from "./stand-ins.ts";

const quote = JSON.stringify;
/** The extensions for which the bundler has a loader. An import of any other file gives its path. */
const LOADED = /\.([cm]?[jt]sx?|json[c5l]?|toml|ya?ml|txt|text|md|markdown|xml|node|css|html|sh)$/;
export const STARTS_RUNTIME = /\bexecPath\b|\bfork\b|\bargv\[0\]|\bargv0\b/;

/** Whether the import gives the path of a file. A Bun binary has paths for those by itself. */
export function importsPath({ target, type }: Import): boolean {
  return target !== undefined && (type === "file" || (type === undefined && !target.code && !LOADED.test(target.file)));
}

/** Changes the bundler's input so that the bundle reaches what lies on disk, and fails where the source would. */
export function linkBundle(
  input: BundleInput,
  project: Project,
  survey: Survey,
  places: Places,
  runtime: "bun" | "node",
): BundleInput {
  const { graph, bundled, needs, inFiles, ownerOf } = survey;
  const host = join(input.runtimeBase, "src/host/embedded/relocated.ts");
  const standIns = new StandIns(host);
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
    const name = quote(specifier);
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
    if (project.settings.external?.includes(packageNameOf(specifier))) {
      if (kind === "require")
        standIns.redirect(module.file, edge, standIns.commonJs(`requireExternal(${name})`), ".cjs");
      else
        standIns.redirect(
          module.file,
          edge,
          standIns.esModule(`await host.importExternal(${name})`, `imported(${name})`, {
            names: ["default"],
            isAll: false,
          }),
          ".mjs",
        );
      return kind === "dynamic" ? importReplacements(module, specifier, `${HOST}.importExternal(${name})`) : [];
    }
    if (edge.isMissing)
      standIns.redirect(
        module.file,
        edge,
        missingModule(edge, pathFrom(dirname(ownerOf(module.file) ?? project.entry), module.file)),
        ".cjs",
      );
    return [];
  };

  // The bundler resolves the imports of a module before it learns that nothing uses it.
  for (const module of graph.modules.values()) {
    if (isOnDisk(module.file) || !module.code) continue;
    const edits = module.imports.flatMap((edge) => linkImport(module, edge));
    const uses = bundled.get(module)?.uses ?? [];
    const starts = new Set(needs.starts.filter((start) => start.module === module).map(({ node }) => node));
    const syntax = uses.length + starts.size > 0 ? module.syntax() : undefined;
    if (syntax) {
      edits.push(...uses.map((use) => relocation(use, syntax, places.of(module.file), places.homeOf(module.file))));
      edits.push(...[...starts].flatMap((node) => scriptRedirection(node, syntax)));
    }
    if (edits.length > 0 || (module.isUsed && STARTS_RUNTIME.test(module.code)))
      standIns.rewrite(module.file, rewrite(module, edits, host));
  }
  if (standIns.isEmpty) return input;

  const table = (files: ReadonlySet<string>, loader: string): string =>
    `{\n${[...files].map((file) => `${quote(places.of(file))}: () => ${loader}(${quote(file)}),\n`).join("")}}`;
  for (const file of [...needs.imported, ...needs.required]) {
    const module = graph.modules.get(file);
    if (module && isOnDisk(file)) standIns.replace(file, standInFor(module));
  }
  const modules = `export const imports = ${table(needs.imported, "import")};
export const requires = ${table(needs.required, "require")};
export const scripts = ${quote(Object.fromEntries([...needs.scripts].map((file) => [places.of(file), true])))};`;
  const files = { ...input.files, [join(input.runtimeBase, "src/host/embedded/bundled-modules.ts")]: modules };
  return { ...input, files, plugins: [standIns.plugin()] };
}
