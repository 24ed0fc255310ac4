import { appPaths, inFolder } from "../host/files/paths.ts";
import { fs } from "../host/process/node-builtins.ts";

export function pluginsFolder(data: string): string {
  return inFolder(data, "plugins");
}

export function indexFile(data: string): string {
  return inFolder(pluginsFolder(data), "index.json");
}

/**
 * For prerendered output, where loading node:fs would cost a Bun binary more than all the rest. A missing file has size 0.
 */
export function mayHavePlugins(app: string): boolean {
  try {
    const file = indexFile(appPaths(app).data);
    return globalThis.BOOTLINE_BUN && !globalThis.BOOTLINE_AOT ? Bun.file(file).size > 0 : fs().existsSync(file);
  } catch {
    // The home may be relative, in a deleted folder. The pipeline reports that.
    return true;
  }
}

/** The folder, inside the plugins' own, that has a subfolder for each install. */
export const PACKAGES = "packages";
