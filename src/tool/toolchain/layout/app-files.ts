import { existsSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { resolveInstalled } from "../../../runtime/host/bun-compat/replaced-packages.ts";
import { IMPORTER, SCRIPT_SUFFIX } from "../../../runtime/host/embedded/unpacked-paths.ts";
import { foldersUpFrom } from "../../../runtime/host/files/paths.ts";
import * as library from "../../../runtime/library.ts";
import { isWithin, pathFrom } from "../paths.ts";
import { installedName, isInstalled, readPackage, runtimeDependencies } from "../read/packages.ts";
import type { Project } from "../read/project.ts";
import { removeSecrets } from "../read/secret-files.ts";
import { followImports } from "../trace/disk-imports.ts";
import type { BundlePartition } from "../trace/partition.ts";
import { PackageLayout } from "./package-layout.ts";
import { addPackageFiles, type FileTree, type UnpackPlan } from "./plan.ts";

export interface Subpaths {
  /** The subpath of a real file. */
  of(file: string): string;
  /** The subpath of the package or the app that a real file belongs to. */
  packageSubpathOf(file: string): string;
}

/** A file on disk can import and resolve from its own folder, which nothing in a bundle can do. */
const IMPORTER_CODE = `export const load = (specifier, options) => import(specifier, options);
export const resolve = (specifier) => import.meta.resolve(specifier);
`;

/** `import "bootline"` gives code on disk the bundle's own functions, which link/link-bundle.ts leaves on globalThis. */
export const LIBRARY_GLOBAL = 'globalThis[Symbol.for("bootline.bundled")]';
const LIBRARY_CODE = Object.keys(library)
  .map((name) => `exports.${name} = ${LIBRARY_GLOBAL}?.${name};\n`)
  .join("");

export function needsLibrary({ runtimeFiles, unbundled }: BundlePartition): boolean {
  const wants = (root: string): boolean =>
    [...unbundled.packagesImportedBy(root), ...runtimeDependencies(readPackage(root).json)].includes("bootline");
  return runtimeFiles.diskScripts.size > 0 || unbundled.roots().some(wants);
}

/** Lays out what an app needs on disk. There is no plan if the app needs nothing there. */
export async function planAppFiles(
  project: Project,
  partition: BundlePartition,
  assets: readonly string[],
  importedAsFiles: readonly string[],
): Promise<{ subpaths: Subpaths; plan: UnpackPlan | undefined }> {
  const { bundled, runtimeFiles, unbundled, packageOf } = partition;
  const located = [...bundled.values()].filter(({ uses }) =>
    uses.some(({ kind }) => kind !== "name" && kind !== "variables"),
  );
  const addons = [...bundled.keys()].map(({ file }) => file).filter((file) => file.endsWith(".node"));
  const files = [...runtimeFiles.files, ...addons, ...importedAsFiles, ...(located.length > 0 ? assets : [])];

  // A workspace's other packages lie outside the app's folder, so the tree may have to start higher up.
  let base = project.root;
  for (const file of [
    ...files,
    ...runtimeFiles.imported,
    ...runtimeFiles.required,
    ...located.map(({ module }) => module.file),
  ])
    while (!packageOf(file) && !isWithin(base, file) && dirname(base) !== base) base = dirname(base);
  const layout = new PackageLayout({
    undeclared: (root) => unbundled.packagesImportedBy(root),
    isExternal: (name) =>
      project.settings.external?.includes(name) === true || name === project.json.name || name === "bootline",
    top: project.root,
  });
  const packageSubpathOf = (file: string): string => {
    const root = packageOf(file);
    return root ? layout.reserve(installedName(root), root) : pathFrom(base, project.root) || ".";
  };
  const of = (file: string): string => {
    const root = packageOf(file);
    return root ? posix.join(packageSubpathOf(file), pathFrom(root, file)) : pathFrom(base, file);
  };
  const subpaths = { of, packageSubpathOf };
  if (files.length + located.length + unbundled.size === 0) return { subpaths, plan: undefined };

  for (const { root, lookup } of unbundled.requested) {
    const folder =
      lookup && (packageOf(lookup.importer) ? packageSubpathOf(lookup.importer) : posix.dirname(of(lookup.importer)));
    if (unbundled.has(root))
      layout.add(lookup?.name ?? installedName(root), root, folder?.replace(/^\.$/, ""), unbundled.optionalOf(root));
  }

  const tree: FileTree = new Map();
  const generated = new Map<string, string>();
  const addManifests = (file: string): void => {
    // A package.json says whether a script is an ES module, and many libraries look upwards for one.
    for (const folder of foldersUpFrom(dirname(file)).filter((each) => isWithin(packageOf(file) ?? base, each))) {
      const manifest = join(folder, "package.json");
      if (existsSync(manifest)) tree.set(of(manifest), manifest);
    }
  };
  for (const file of files) tree.set(/[\\/]$/.test(file) ? `${of(file)}/` : of(file), file);
  for (const file of [project.entry, ...runtimeFiles.diskScripts]) addManifests(file);
  for (const { module, uses } of located) {
    tree.set(`${posix.dirname(of(module.file))}/`, dirname(module.file));
    addManifests(module.file);
    if (uses.some(({ kind }) => kind === "import" || kind === "resolve" || kind === "meta"))
      generated.set(posix.join(packageSubpathOf(module.file), IMPORTER), IMPORTER_CODE);
  }
  if (needsLibrary(partition))
    generated.set("node_modules/bootline/index.js", LIBRARY_CODE).set("node_modules/bootline/package.json", "{}");
  const packages = [...layout.packages.values()];
  const scripts = new Map([...runtimeFiles.scripts].map((file) => [of(file), file]));
  const entered = [...bundled.keys()].flatMap(({ imports }) =>
    imports.flatMap(({ target }) => (target && unbundled.has(packageOf(target.file)) ? target.file : [])),
  );
  const linked = packages.filter(({ root }) => !isInstalled(root));
  // A linked package may also be loaded by a name that only a string gives.
  const mains = linked.flatMap(({ name, root }) =>
    [name, root].flatMap((each) => resolveInstalled(each, join(root, "package.json")) ?? []),
  );
  const entries = [...entered, ...mains].filter((file) => linked.some(({ root }) => isWithin(root, file)));
  const warnings = await addPackageFiles(tree, packages, followImports(entries, project.root).files);
  warnings.push(...removeSecrets(tree, new Set(assets), project.root));
  const needed = [...[...scripts.keys()].map((subpath) => subpath + SCRIPT_SUFFIX), ...[...entered, ...files].map(of)];
  return {
    subpaths,
    plan: {
      tree,
      generated,
      links: layout.links,
      packages,
      scripts,
      appSubpath: packageSubpathOf(project.entry),
      needed,
      warnings,
    },
  };
}
