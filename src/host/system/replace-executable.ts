import { spawn } from "node:child_process";
import { closeSync, existsSync, fsyncSync, openSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { linkOrCopy } from "../files/read-write.ts";
import { rename } from "../files/retry-while-locked.ts";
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

/** Deletes a program that may be this very process. `lasting` is a folder on its drive that is not about to be removed. */
export function removeExecutable(executable: string, lasting: string): void {
  try {
    rmSync(executable, { force: true });
  } catch (error) {
    if (!isWindows) throw error;
    // Windows can move a running program but not delete it. Another process deletes the file once this one has ended.
    const parked = moveAside(executable, [tmpdir(), lasting, dirname(executable)]);
    spawn(systemProgram("cmd.exe"), ["/d", "/s", "/c", '"ping -n 3 127.0.0.1 >nul & del /f /q "%PARKED%""'], {
      cwd: systemProgram(""),
      env: { ...process.env, PARKED: parked },
      detached: true,
      stdio: "ignore",
      windowsHide: true,
      windowsVerbatimArguments: true,
    })
      .on("error", () => {})
      .unref();
  }
}

/** Moves the file to the first folder that can take it. A folder on another drive cannot. */
function moveAside(file: string, [folder = "", ...others]: readonly string[]): string {
  const parked = join(folder, `${basename(file)}.${process.pid}.old`);
  try {
    rename(file, parked);
    return parked;
  } catch (error) {
    if (others.length === 0) throw error;
    return moveAside(file, others);
  }
}

export function systemProgram(name: string): string {
  return join(process.env.SystemRoot ?? "C:\\Windows", "System32", name);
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
