import { join } from "node:path";
import type { PlacedPackage } from "./package-layout.ts";
import { packageFiles } from "./packed-files.ts";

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
  /** About the files that were left out. */
  readonly warnings: readonly string[];
}

/** `imported` has the modules that the program is known to load. Returns the warnings. */
export async function addPackageFiles(
  tree: FileTree,
  packages: readonly PlacedPackage[],
  imported: ReadonlySet<string> = new Set(),
  outputs: readonly string[] = [],
): Promise<string[]> {
  const warnings: string[] = [];
  for (const { root, subpath } of packages) {
    const files = await packageFiles(root, imported, outputs);
    for (const path of files.paths) tree.set(`${subpath}/${path}`, join(root, path));
    warnings.push(...files.warnings);
  }
  return warnings;
}
