import { inFolder } from "../host/files/paths.ts";
import { mayHaveContent } from "../host/files/read-write.ts";
import { fs } from "../host/process/node-builtins.ts";
import { isBun } from "../host/process/runtime.ts";

export function pluginsFolder(data: string): string {
  return inFolder(data, "plugins");
}

export function indexFile(data: string): string {
  return inFolder(pluginsFolder(data), "index.json");
}

export function mayHavePlugins(data: string): boolean {
  return isBun ? mayHaveContent(indexFile(data)) : fs().existsSync(indexFile(data));
}

/** The folder, inside the plugins' own, that has a subfolder for each install. */
export const PACKAGES = "packages";
