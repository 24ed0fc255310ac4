import { existsSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { IMPORTER, SCRIPT_SUFFIX } from "../../host/embedded/unpacked-paths.ts";
import { foldersUpFrom } from "../../host/files/paths.ts";
import * as library from "../../library.ts";
import { isWithin, pathFrom } from "../paths.ts";
import { installedName, readPackage, runtimeDependencies } from "../read/packages.ts";
import type { Project } from "../read/project.ts";
import type { Survey } from "../trace/partition.ts";
import { PackageLayout } from "./package-layout.ts";
import { addPackageFiles, type FileTree, type UnpackPlan } from "./plan.ts";

/** Where things lie in the unpacked folder. */
export interface Places {
  /** The path of a real file there. */
  of(file: string): string;
  /** The path of the package or app that it belongs to. */
  homeOf(file: string): string;
}

/** Imports and resolves from its own place, which nothing in a bundle can do. */
const IMPORTER_CODE = `export const load = (specifier, options) => import(specifier, options);
export const resolve = (specifier) => import.meta.resolve(specifier);
`;

/** What `import "bootline"` gives code on disk: the bundle's own functions, which app-links.ts leaves on globalThis. */
export const LIBRARY_GLOBAL = 'globalThis[Symbol.for("bootline.bundled")]';
const LIBRARY_CODE = Object.keys(library)
  .map((name) => `exports.${name} = ${LIBRARY_GLOBAL}?.${name};\n`)
  .join("");

export function lendsLibrary({ needs, inFiles }: Survey): boolean {
  const wants = (root: string): boolean =>
    [...inFiles.importsOf(root), ...runtimeDependencies(readPackage(root).json)].includes("bootline");
  return needs.loose.size > 0 || inFiles.roots().some(wants);
}

/** Lays out what an app needs on disk. There is no plan if that is nothing. */
export function planAppFiles(
  project: Project,
  survey: Survey,
  assets: readonly string[],
  importedAsFiles: readonly string[],
): { places: Places; plan: UnpackPlan | undefined } {
  const { bundled, needs, inFiles, ownerOf } = survey;
  const located = [...bundled.values()].filter(({ uses }) =>
    uses.some(({ kind }) => kind !== "name" && kind !== "variables"),
  );
  const addons = [...bundled.keys()].map(({ file }) => file).filter((file) => file.endsWith(".node"));
  const files = [...needs.files, ...addons, ...importedAsFiles, ...(located.length > 0 ? assets : [])];

  // A workspace's other packages lie outside the app's folder, so the tree may have to start higher up.
  let base = project.root;
  for (const file of [...files, ...needs.imported, ...needs.required, ...located.map(({ module }) => module.file)])
    while (!ownerOf(file) && !isWithin(base, file) && dirname(base) !== base) base = dirname(base);
  const layout = new PackageLayout({
    undeclared: (root) => inFiles.importsOf(root),
    isExternal: (name) =>
      project.settings.external?.includes(name) === true || name === project.json.name || name === "bootline",
    top: project.root,
  });
  const homeOf = (file: string): string => {
    const root = ownerOf(file);
    return root ? layout.reserve(installedName(root), root) : pathFrom(base, project.root) || ".";
  };
  const of = (file: string): string => {
    const root = ownerOf(file);
    return root ? posix.join(homeOf(file), pathFrom(root, file)) : pathFrom(base, file);
  };
  const places = { of, homeOf };
  if (files.length + located.length + inFiles.size === 0) return { places, plan: undefined };

  for (const { root, lookup } of inFiles.wanted) {
    const folder = lookup && (ownerOf(lookup.importer) ? homeOf(lookup.importer) : posix.dirname(of(lookup.importer)));
    if (inFiles.has(root))
      layout.add(lookup?.name ?? installedName(root), root, folder?.replace(/^\.$/, ""), inFiles.optionalOf(root));
  }

  const tree: FileTree = new Map();
  const generated = new Map<string, string>();
  const addManifests = (file: string): void => {
    // They say whether a script is an ES module, and many a library looks upwards for one.
    for (const folder of foldersUpFrom(dirname(file)).filter((each) => isWithin(ownerOf(file) ?? base, each))) {
      const manifest = join(folder, "package.json");
      if (existsSync(manifest)) tree.set(of(manifest), manifest);
    }
  };
  for (const file of files) tree.set(/[\\/]$/.test(file) ? `${of(file)}/` : of(file), file);
  for (const file of [project.entry, ...needs.loose]) addManifests(file);
  for (const { module, uses } of located) {
    tree.set(`${posix.dirname(of(module.file))}/`, dirname(module.file));
    addManifests(module.file);
    if (uses.some(({ kind }) => kind === "import" || kind === "resolve" || kind === "meta"))
      generated.set(posix.join(homeOf(module.file), IMPORTER), IMPORTER_CODE);
  }
  if (lendsLibrary(survey))
    generated.set("node_modules/bootline/index.js", LIBRARY_CODE).set("node_modules/bootline/package.json", "{}");
  const packages = [...layout.packages.values()];
  addPackageFiles(tree, packages);
  const scripts = new Map([...needs.scripts].map((file) => [of(file), file]));
  const entered = [...bundled.keys()].flatMap(({ imports }) =>
    imports.flatMap(({ target }) => (target && inFiles.has(ownerOf(target.file)) ? target.file : [])),
  );
  const needed = [...[...scripts.keys()].map((place) => place + SCRIPT_SUFFIX), ...[...entered, ...files].map(of)];
  return {
    places,
    plan: { tree, generated, links: layout.links, packages, scripts, home: homeOf(project.entry), needed },
  };
}
