import { join, posix } from "node:path";
import { outputPaths } from "../output-folder.ts";
import { isWithin, pathFrom } from "../paths.ts";
import { productionPackages } from "../read/dev-packages.ts";
import { manPagePaths } from "../read/man-pages.ts";
import { publishedManifest } from "../read/package-manager.ts";
import { findInstalled, installedName, isInstalled } from "../read/packages.ts";
import type { ExistingCliProject } from "../read/project.ts";
import { removeSecrets } from "../read/secret-files.ts";
import { refuseListed } from "../read/settings.ts";
import { followImports } from "../trace/disk-imports.ts";
import { PackageLayout } from "./package-layout.ts";
import { addPackageFiles, type FileTree, type UnpackPlan } from "./plan.ts";

export async function planExistingFiles(
  project: ExistingCliProject,
  assets: FileTree,
  out: string,
): Promise<UnpackPlan> {
  const { root } = project;
  const { files, imported } = followImports([project.entry, ...Object.values(project.otherBins)], root);
  const { unpack = [], bundle = [], external = [], fromProject = [] } = project.settings;
  const leftOut = new Set<string>();
  const layout = new PackageLayout({
    undeclared: (folder) => [...(imported.get(folder) ?? []), ...(folder === root ? unpack : [])],
    isExternal(name) {
      if (external.includes(name)) leftOut.add(name);
      return leftOut.has(name);
    },
    mayBeAbsent: (name) => fromProject.includes(name),
    only: productionPackages(project),
    top: root,
  });
  // The CLI lies under node_modules, as an installed one would. Stack filters and Node's own warnings go by that.
  const { subpath: appSubpath } = layout.add(installedName(root), root);
  const packages = [...layout.packages.values()];
  for (const name of bundle) refuseListed("bundle", name, "an existing CLI is never bundled");
  for (const name of unpack)
    if (!packages.some((each) => installedName(each.root) === name))
      refuseListed("unpack", name, "it is not installed");
  for (const name of external)
    if (!leftOut.has(name) && !findInstalled(name, root))
      refuseListed("external", name, "nothing has or wants such a package");
  const tree: FileTree = new Map();
  // Builds that went to the usual folder are no part of the CLI either.
  const warnings = await addPackageFiles(tree, packages, files, [out, join(root, "dist")].flatMap(outputPaths));
  for (const path of manPagePaths(project)) tree.set(`${appSubpath}/${path}`, join(root, path));
  const generated = new Map<string, string>();
  for (const { root: folder, json, subpath } of packages) {
    const published = isInstalled(folder) ? json : publishedManifest(folder, json);
    if (published === json) continue;
    tree.delete(`${subpath}/package.json`);
    generated.set(`${subpath}/package.json`, JSON.stringify(published));
  }
  for (const [path, file] of assets) tree.set(`${appSubpath}/${path}`, file);
  warnings.push(...removeSecrets(tree, new Set(assets.values()), root));
  const reached = [...files].filter((file) => isWithin(root, file)).slice(0, MAX_NEEDED);
  const needed = reached.map((file) => posix.join(appSubpath, pathFrom(root, file)));
  return {
    tree,
    generated,
    links: layout.links,
    packages,
    scripts: new Map(),
    appSubpath,
    needed,
    warnings,
  };
}

const MAX_NEEDED = 16;
