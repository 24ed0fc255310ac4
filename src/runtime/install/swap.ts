import { existsSync, mkdtempSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { CliError, messageOf } from "../errors.ts";
import { rename } from "../host/files/read-write.ts";
import { removeQuietly } from "../host/files/staging.ts";
import { runProgram } from "../host/system/programs.ts";
import { replaceExecutable } from "../host/system/replace-executable.ts";
import { stateFolder } from "./receipt.ts";

const START_TIMEOUT = 60_000;
const STAGING = "staging-";

export function previousFile(executable: string): string {
  return join(stateFolder(executable), `previous-${basename(executable)}`);
}

/**
 * Has `prepare` make the new binary in a staging folder, and swaps it in. The old binary is kept for a rollback. The caller
 * must hold the install lock.
 */
export async function swapIn<T>(executable: string, prepare: (staged: string) => Promise<T>): Promise<T> {
  removeStagingFolders(executable);
  const staged = join(mkdtempSync(join(stateFolder(executable), STAGING)), basename(executable));
  try {
    const result = await prepare(staged);
    // No app's name starts with a dot.
    const old = join(dirname(staged), ".old");
    replaceExecutable(staged, executable, old);
    if (existsSync(old)) {
      // The previous version is moved away first, because Windows will not overwrite a program that is running.
      if (existsSync(previousFile(executable))) rename(previousFile(executable), join(dirname(staged), ".older"));
      rename(old, previousFile(executable));
    }
    return result;
  } finally {
    removeStagingFolders(executable);
  }
}

/** Starts a binary and returns the version that it prints, which shows that it runs on this machine. */
export async function startedVersion(file: string, title: string): Promise<string> {
  // An existing CLI's own --version may print anything.
  const ran = await runProgram(file, ["__install", "--own-version"], {
    timeout: START_TIMEOUT,
    killSignal: "SIGKILL",
  }).catch((error: unknown) => ({ code: 126, stdout: "", output: messageOf(error) }));
  if (ran.code === 0) return ran.stdout.trim();
  const detail = ran.output ? `: ${ran.output.slice(-500)}` : "";
  throw new CliError(`${title} does not start on this machine (exit code ${ran.code})${detail}`, {
    hint: "Nothing was changed.",
  });
}

/** Takes away a program beside `executable`. Windows can move one that is running, but not delete it. */
export function setAside(file: string, executable: string): void {
  rename(file, join(mkdtempSync(join(stateFolder(executable), STAGING)), basename(file)));
  removeStagingFolders(executable);
}

export function removeStagingFolders(executable: string): void {
  const state = stateFolder(executable);
  // Windows keeps a binary that still runs. The next update tries again.
  for (const name of readdirSync(state)) if (name.startsWith(STAGING)) removeQuietly(join(state, name));
}
