import { existsSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join } from "node:path";
import ignore from "ignore";
import { isListed } from "../define/pattern.ts";
import { isStrings } from "../define/shape.ts";
import { findPackage } from "../host/json-file.ts";
import type { FileTree } from "./addons.ts";
import { addPackageFiles, type UnpackPlan } from "./app-files.ts";
import { installedRoot, PackageLayout, packageNameOf, readPackage } from "./packages.ts";
import { type Project, pathFrom } from "./project.ts";
import { isWithin, SCRIPT_FILE } from "./survey.ts";
import { TARGET_NAMES } from "./targets.ts";
import { isPrivateFile, walk } from "./walk.ts";

/**
 * An existing CLI is not bundled at all, since no analysis can prove that safe. Its files and those of its
 * dependencies are embedded with their layout, and run from disk.
 */
export function planExistingFiles(project: Project, assets: FileTree, out: string): UnpackPlan {
  const { root } = project;
  const { files, imported } = followImports(project);
  const isShipped = shippedFiles(
    project,
    [...files].filter((file) => isWithin(root, file)).map((file) => pathFrom(root, file)),
  );
  const outputs = [...TARGET_NAMES, "release", "docs"]
    .filter((name) => name !== "js" || isOwnJsFolder(join(out, name)))
    .map((name) => `${pathFrom(root, join(out, name))}/`);
  const keep = (path: string): boolean =>
    path !== "node_modules/" && !isPrivateFile(path) && !outputs.includes(path) && !path.includes(".staging-");
  const tree: FileTree = new Map([
    ...walk(root, keep)
      .filter(isShipped)
      .map((path) => [path, join(root, path)] as const),
    ...assets,
  ]);

  const layout = new PackageLayout((folder) => imported.get(folder) ?? []);
  layout.addDependencies(readPackage(root), "");
  const packages = layout.complete();
  addPackageFiles(tree, packages);
  return { tree, packages, workers: new Map(), plugins: [] };
}

/** Marks a `js` folder as a build's, so that a project's own dist/js is never taken for one. */
export const JS_MARKER = "bootline-build";

export function isOwnJsFolder(folder: string): boolean {
  const file = join(folder, "package.json");
  return existsSync(file) && readFileSync(file, "utf8").includes(JS_MARKER);
}

/** What npm would publish, and the folders of the modules that the bin imports, which .gitignore often hides. */
function shippedFiles({ root, json }: Project, reached: readonly string[]): (path: string) => boolean {
  if (installedRoot(join(root, "package.json")) === root) return () => true;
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
    for (const specifier of file === entry || SCRIPT_FILE.test(file) ? importsOf(file) : []) {
      try {
        const resolved = Bun.resolveSync(specifier, dirname(file));
        if (existsSync(resolved)) files.add(resolved);
        if (/^[@\w]/.test(specifier))
          imported.set(owner, (imported.get(owner) ?? new Set()).add(packageNameOf(specifier)));
      } catch {
        // An optional import, which is just as absent under plain Node.
      }
    }
  }
  return { files, imported };
}

function importsOf(file: string): string[] {
  try {
    const code = readFileSync(file, "utf8").replace(/^#!.*/, "");
    const imports = new Bun.Transpiler({ loader: /ts$/.test(file) ? "ts" : "js" }).scanImports(code);
    return imports.map(({ path }) => path).filter((path) => !isBuiltin(path));
  } catch {
    return [];
  }
}
