import { closeSync, existsSync, fsyncSync, openSync } from "node:fs";
import { linkOrCopy, rename } from "../files/read-write.ts";
import { isWindows } from "../process/runtime.ts";

/**
 * Puts `staged` in the place of `executable`, which may be running, and leaves the old one at `aside`.
 * All three lie on one file system.
 */
export function replaceExecutable(staged: string, executable: string, aside: string): void {
  flush(staged);
  if (!existsSync(executable)) {
    rename(staged, executable);
  } else if (isWindows) {
    // Windows lets a running program be renamed but not overwritten.
    rename(executable, aside);
    try {
      rename(staged, executable);
    } catch (error) {
      rename(aside, executable);
      throw error;
    }
  } else {
    linkOrCopy(executable, aside);
    rename(staged, executable);
  }
}

// Without fsync, a power cut just after the rename could leave an empty file under the app's name.
function flush(file: string): void {
  try {
    const fd = openSync(file, isWindows ? "r+" : "r");
    fsyncSync(fd);
    closeSync(fd);
  } catch {
    // Windows refuses while the file is running, and then it is on disk already.
  }
}
