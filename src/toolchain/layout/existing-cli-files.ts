import { existsSync, readFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import ignore from "ignore";
import { isStrings } from "../../define/shape.ts";
import { findPackage } from "../../host/files/json-file.ts";
import { isPrivateFile, walk } from "../../host/files/walk.ts";
import { isListed } from "../../text/glob.ts";
import { isBareSpecifier, packageNameOf, SCRIPT_FILE } from "../../text/specifiers.ts";
import { outputFolders } from "../output-folder.ts";
import { isWithin, pathFrom } from "../paths.ts";
import { findInstalled, installedName, installedRoot, isInstalled } from "../read/packages.ts";
import type { Project } from "../read/project.ts";
import { refuseListed } from "../read/settings.ts";
import { importsOf } from "../trace/disk-imports.ts";
import { PackageLayout } from "./package-layout.ts";
import { addPackageFiles, type FileTree, type UnpackPlan } from "./plan.ts";

export function planExistingFiles(project: Project, assets: FileTree, out: string): UnpackPlan {
  const { root } = project;
  const { files, imported } = followImports(project);
  const reached = [...files].filter((file) => isWithin(root, file)).map((file) => pathFrom(root, file));
  const isShipped = shippedFiles(project, reached);
  const outputs = outputFolders(out).map((folder) => `${pathFrom(root, folder)}/`);
  const keep = (path: string): boolean =>
    path !== "node_modules/" && !isPrivateFile(path) && !outputs.includes(path) && !path.includes(".staging-");

  const { unpack = [], bundle = [], external = [], fromProject = [] } = project.settings;
  const leftOut = new Set<string>();
  const layout = new PackageLayout({
    undeclared: (folder) => [...(imported.get(folder) ?? []), ...(folder === root ? unpack : [])],
    isExternal: (name) => external.includes(name) && leftOut.add(name).has(name),
    mayBeAbsent: (name) => fromProject.includes(name),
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
  const own = [...walk(root, keep).filter(isShipped), ...assets.keys()];
  const tree: FileTree = new Map(own.map((path) => [`${appSubpath}/${path}`, join(root, path)]));
  const dependencies = packages.filter((each) => each.root !== root);
  addPackageFiles(tree, dependencies);
  const needed = reached.slice(0, MAX_NEEDED).map((path) => posix.join(appSubpath, path));
  return { tree, generated: new Map(), links: layout.links, packages, scripts: new Map(), appSubpath, needed };
}

const MAX_NEEDED = 16;

/** What npm would publish, and the folders of the modules that the bin imports, which .gitignore often hides. */
function shippedFiles({ root, json }: Project, reached: readonly string[]): (path: string) => boolean {
  if (isInstalled(root)) return () => true;
  const tops = reached.map((path) => path.split("/")[0] as string);
  const isCore = (path: string): boolean =>
    /^(package\.json|(readme|licen[cs]e)[^/]*)$/i.test(path) || isListed(path, tops);
  const rules = ignore();
  if (isStrings(json.files)) {
    rules.add(json.files.map((pattern) => pattern.replace(/^(!?)\.\//, "$1/")));
    return (path) => isCore(path) || rules.ignores(path);
  }
  const ignoreFile = [".npmignore", ".gitignore"].map((name) => join(root, name)).find(existsSync);
  if (ignoreFile) rules.add(readFileSync(ignoreFile, "utf8"));
  return (path) => isCore(path) || !rules.ignores(path);
}

/** The modules that the bin reaches by fixed names, and for each package's folder the packages that it imports. */
function followImports({ entry, root }: Project): { files: Set<string>; imported: Map<string, Set<string>> } {
  const files = new Set([entry]);
  const imported = new Map<string, Set<string>>();
  for (const file of files) {
    const owner = installedRoot(file) ?? (isWithin(root, file) ? root : (findPackage(dirname(file))?.root ?? root));
    for (const { specifier, file: found } of ((file === entry || SCRIPT_FILE.test(file)) && importsOf(file)) || []) {
      // An import that leads nowhere is optional, and just as absent under plain Node.
      if (!found) continue;
      files.add(found);
      if (isBareSpecifier(specifier))
        imported.set(owner, (imported.get(owner) ?? new Set()).add(packageNameOf(specifier)));
    }
  }
  return { files, imported };
}
