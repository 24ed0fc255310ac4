import { spawn } from "node:child_process";
import { closeSync, copyFileSync, existsSync, fsyncSync, linkSync, openSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { isWindows } from "../launch/how-launched.ts";

/**
 * Puts `staged` in the place of `executable`, which may be running, and leaves the old one at `aside`.
 * All three lie on one file system.
 */
export function replaceExecutable(staged: string, executable: string, aside: string): void {
  flush(staged);
  if (!existsSync(executable)) {
    renameSync(staged, executable);
  } else if (isWindows) {
    // Windows lets a running program be renamed but not overwritten.
    renameSync(executable, aside);
    try {
      renameSync(staged, executable);
    } catch (error) {
      renameSync(aside, executable);
      throw error;
    }
  } else {
    linkOrCopy(executable, aside);
    renameSync(staged, executable);
  }
}

export function linkOrCopy(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch {
    copyFileSync(from, to);
  }
}

/** Deletes a program that may be this very process. */
export function removeExecutable(executable: string): void {
  try {
    rmSync(executable, { force: true });
  } catch (error) {
    if (!isWindows) throw error;
    // It can only be moved while it runs, so another process deletes it a moment after this one has ended.
    const parked = join(tmpdir(), `${basename(executable)}.${process.pid}.old`);
    renameSync(executable, parked);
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

export function systemProgram(name: string): string {
  return join(process.env.SystemRoot ?? "C:\\Windows", "System32", name);
}

// Otherwise a power cut just after the rename could leave an empty file under the app's name.
function flush(file: string): void {
  try {
    const fd = openSync(file, isWindows ? "r+" : "r");
    fsyncSync(fd);
    closeSync(fd);
  } catch {
    // Windows refuses while the file is running, and then it is on disk already.
  }
}
