import type { ScannedFolder } from "./disk-modules.ts";

/** Loads disk-modules.ts and its tables only when they are needed. */
export function adaptDiskModules(scanned?: ScannedFolder): void {
  (require("./disk-modules.ts") as typeof import("./disk-modules.ts")).adaptDiskModules(scanned);
}
