import { join } from "node:path";
import { isPrivateFile, walk } from "../../host/files/walk.ts";
import { isInstalled } from "../read/packages.ts";
import type { Placed } from "./package-layout.ts";

/** Files for the unpacked folder: each one's real path, by its path there. A folder's path ends in a slash. */
export type FileTree = Map<string, string>;

/** The part of a program that stays files. */
export interface UnpackPlan {
  readonly tree: FileTree;
  /** Files that the build makes, by their paths. */
  readonly generated: ReadonlyMap<string, string>;
  /** Links to folders, each with the path of its target. */
  readonly links: ReadonlyMap<string, string>;
  readonly packages: readonly Placed[];
  /** The source of each script that gets a bundle of its own, by its path. */
  readonly scripts: ReadonlyMap<string, string>;
  /** The path of the program's own folder. */
  readonly home: string;
  /** The paths that a run is surest to use. */
  readonly needed: readonly string[];
}

export function addPackageFiles(tree: FileTree, packages: readonly Placed[]): void {
  for (const { root, place } of packages) {
    // A linked package is somebody's working folder, with their secrets in it.
    const isLinked = !isInstalled(root);
    const keep = (path: string): boolean => path !== "node_modules/" && !(isLinked && isPrivateFile(path));
    for (const path of walk(root, keep)) tree.set(`${place}/${path}`, join(root, path));
  }
}
