import { codeOf } from "../../errors.ts";
import { fs } from "../process/node-builtins.ts";
import { isWindows } from "../process/runtime.ts";
import { sleep } from "./read-write.ts";

// On Windows, a virus scanner locks each new file for a moment. The file can then be neither moved nor started.

const TIMEOUT = 10_000;
const PAUSE = 100;

/** Retries `work` while it fails as on a locked file, unless `isLasting` says that the cause will not pass. */
export function retryWhileLocked<T>(work: () => T, isLasting?: () => boolean): T {
  for (const started = Date.now(); ; sleep(PAUSE)) {
    try {
      return work();
    } catch (error) {
      const mayBeHeld = isWindows && ["EPERM", "EBUSY", "EACCES", "UNKNOWN"].includes(codeOf(error) ?? "");
      if (!mayBeHeld || Date.now() - started > TIMEOUT || isLasting?.()) throw error;
    }
  }
}

export function rename(from: string, to: string): void {
  const isFolderInTheWay = (): boolean => fs().statSync(to, { throwIfNoEntry: false })?.isDirectory() === true;
  retryWhileLocked(() => fs().renameSync(from, to), isFolderInTheWay);
}
