import { appPaths, inFolder } from "../host/files/paths.ts";
import { fs } from "../host/process/node-builtins.ts";

export function pluginsFolder(data: string): string {
  return inFolder(data, "plugins");
}

export function indexFile(data: string): string {
  return inFolder(pluginsFolder(data), "index.json");
}

/** For the front door, where node:fs would cost a Bun binary more than all else. A missing file has the size 0. */
export function mayHavePlugins(app: string): boolean {
  try {
    const file = indexFile(appPaths(app).data);
    return globalThis.BOOTLINE_BUN && !globalThis.BOOTLINE_AOT ? Bun.file(file).size > 0 : fs().existsSync(file);
  } catch {
    // Such as a relative home in a deleted folder. The pipeline says what is wrong.
    return true;
  }
}
