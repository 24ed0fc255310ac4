import { existsSync, mkdirSync, readdirSync, readlinkSync, symlinkSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { foldersUpFrom } from "../../../runtime/host/files/paths.ts";
import { linkOrCopy } from "../../../runtime/host/files/read-write.ts";
import { isWithin } from "../paths.ts";
import type { Project } from "../read/project.ts";

/**
 * Installs the project a second time, below `folder`. A build never lies where its source does, so whatever depends on that
 * place, such as a hash of a module's path, must be seen to vary.
 */
export function copyProject(project: Project, folder: string): Project {
  const { root, entry } = project;
  // An installed package moves together with the packages beside it.
  const top = foldersUpFrom(root).findLast((each) => each.endsWith(`${sep}node_modules`)) ?? root;
  const moved = (path: string): string => join(folder, path.replace(/^(\w):/, "$1"));
  linkTree(top, moved(top), top);
  for (const above of foldersUpFrom(dirname(top))) {
    // A package of a workspace also finds these in the folders above it.
    const [packages, files] = [join(above, "node_modules"), ["package.json", "tsconfig.json", "tsconfig.base.json"]];
    if (existsSync(packages) && packages !== top) symlinkSync(packages, moved(packages), "junction");
    for (const file of files.map((name) => join(above, name)).filter(existsSync)) linkOrCopy(file, moved(file));
  }
  return { ...project, root: moved(root), entry: isWithin(top, entry) ? moved(entry) : entry };
}

/** Copies by hard links, which take no room. A symbolic link that leaves `top` still leads to the original. */
function linkTree(from: string, to: string, top: string): void {
  mkdirSync(to, { recursive: true });
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, copy] = [join(from, entry.name), join(to, entry.name)];
    if (entry.isFile()) linkOrCopy(source, copy);
    else if (entry.isDirectory() && !/^\.(git|cache)$/.test(entry.name)) linkTree(source, copy, top);
    else if (entry.isSymbolicLink()) {
      const target = resolve(from, readlinkSync(source));
      symlinkSync(isWithin(top, target) ? join(to, relative(from, target)) : target, copy, "junction");
    }
  }
}
