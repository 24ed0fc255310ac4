import type { ScannedFolder } from "./disk-modules.ts";

/** As in disk-modules.ts, which with its tables is loaded only now. */
export function adaptDiskModules(scanned?: ScannedFolder): void {
  (require("./disk-modules.ts") as typeof import("./disk-modules.ts")).adaptDiskModules(scanned);
}
