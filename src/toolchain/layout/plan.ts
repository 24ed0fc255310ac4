import { join } from "node:path";
import { isPrivateFile, walk } from "../../host/files/walk.ts";
import { isInstalled } from "../read/packages.ts";
import type { PlacedPackage } from "./package-layout.ts";

// This folder decides where each file that is not bundled lies in the unpacked folder.

/** The real path of each file, by its subpath. A folder's subpath ends in a slash. */
export type FileTree = Map<string, string>;

export interface UnpackPlan {
  readonly tree: FileTree;
  /** The content of the files that the build makes, by subpath. */
  readonly generated: ReadonlyMap<string, string>;
  /** The target of each link to a folder, by subpath. */
  readonly links: ReadonlyMap<string, string>;
  readonly packages: readonly PlacedPackage[];
  /** The source of each script that gets a bundle of its own, by subpath. */
  readonly scripts: ReadonlyMap<string, string>;
  /** The program's own folder. */
  readonly appSubpath: string;
  /** The subpaths that a run is most likely to use. */
  readonly needed: readonly string[];
}

export function addPackageFiles(tree: FileTree, packages: readonly PlacedPackage[]): void {
  for (const { root, subpath } of packages) {
    // A linked package is somebody's working folder, with their secrets in it.
    const isLinked = !isInstalled(root);
    const keep = (path: string): boolean => path !== "node_modules/" && !(isLinked && isPrivateFile(path));
    for (const path of walk(root, keep)) tree.set(`${subpath}/${path}`, join(root, path));
  }
}
