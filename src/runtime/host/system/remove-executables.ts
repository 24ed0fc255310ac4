import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { attempt } from "../../errors.ts";
import { rename } from "../files/read-write.ts";
import { removeQuietly } from "../files/staging.ts";
import { isWindows } from "../process/runtime.ts";
import { systemProgram } from "./programs.ts";

/** Tries every two seconds, for ten minutes. `ping` is the only pause that cmd has without a console. */
const DELETE_LATER =
  'for /l %i in (1,1,300) do (ping -n 3 127.0.0.1 >nul & rd /s /q "%PARKED%" & if not exist "%PARKED%" exit)';

/**
 * Removes programs that may be running, or else throws and leaves them all. `lasting` is a folder on their drive that is not
 * about to be removed.
 */
export function removeExecutables([first = "", ...others]: readonly string[], lasting: string): void {
  if (!isWindows) {
    rmSync(first, { force: true });
    for (const file of others) removeQuietly(file);
    return;
  }
  // Windows can move a running program but not delete it. Another process deletes the files once nothing runs them.
  const parking = parkFirst(first, [tmpdir(), lasting, dirname(first)]);
  const moved: [from: string, to: string][] = [[first, join(parking, basename(first))]];
  try {
    for (const file of others) {
      const parked = join(parking, String(moved.length));
      rename(file, parked);
      moved.push([file, parked]);
    }
  } catch (error) {
    for (const [file, parked] of moved) rename(parked, file);
    removeQuietly(parking);
    throw error;
  }
  removeQuietly(parking);
  if (existsSync(parking)) deleteLater(parking);
}

/** Moves the file into a new folder, below the first parent that can take it. A parent on another drive cannot. */
function parkFirst(file: string, [parent = "", ...others]: readonly string[]): string {
  let parking: string | undefined;
  try {
    parking = mkdtempSync(join(parent, ".uninstall-"));
    rename(file, join(parking, basename(file)));
    return parking;
  } catch (error) {
    if (parking) removeQuietly(parking);
    if (others.length === 0) throw error;
    return parkFirst(file, others);
  }
}

function deleteLater(folder: string): void {
  const options = {
    cwd: systemProgram(""),
    env: { ...process.env, PARKED: folder },
    detached: true,
    stdio: "ignore",
    windowsHide: true,
    windowsVerbatimArguments: true,
  } as const;
  attempt(() =>
    spawn(systemProgram("cmd.exe"), ["/d", "/s", "/c", `"${DELETE_LATER}"`], options)
      .on("error", () => {})
      .unref(),
  );
}
