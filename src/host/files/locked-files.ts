import { codeOf } from "../../errors.ts";
import { fs } from "../process/node-builtins.ts";
import { isWindows } from "../process/runtime.ts";
import { sleep } from "./read-write.ts";

// On Windows, a virus scanner opens each new file, and for that moment it can be neither moved nor started.

const PATIENCE = 10_000;
const PAUSE = 100;

/** Repeats `work` while it fails as it would on a file that is held, unless that is known to be lasting. */
export function patiently<T>(work: () => T, isLasting?: () => boolean): T {
  for (const started = Date.now(); ; sleep(PAUSE)) {
    try {
      return work();
    } catch (error) {
      const mayBeHeld = isWindows && ["EPERM", "EBUSY", "EACCES", "UNKNOWN"].includes(codeOf(error) ?? "");
      if (!mayBeHeld || Date.now() - started > PATIENCE || isLasting?.()) throw error;
    }
  }
}

export function rename(from: string, to: string): void {
  const isFolderInTheWay = (): boolean => fs().statSync(to, { throwIfNoEntry: false })?.isDirectory() === true;
  patiently(() => fs().renameSync(from, to), isFolderInTheWay);
}
