import { attempt, codeOf } from "../../errors.ts";
import { fs, path } from "../process/node-builtins.ts";
import { rename } from "./read-write.ts";

export const STAGING = ".staging-";
const ABANDONED = 24 * 3600_000;

/** Makes a scratch folder in `parent`, and clears away those that killed processes left there. */
export function stagingFolder(parent: string): string {
  fs().mkdirSync(parent, { recursive: true });
  for (const name of fs().readdirSync(parent)) {
    const [folder, pid] = [path().join(parent, name), Number.parseInt(name.slice(STAGING.length), 10)];
    if (name.startsWith(STAGING) && isAbandoned(folder, pid)) removeQuietly(folder);
  }
  return fs().mkdtempSync(path().join(parent, `${STAGING}${process.pid}-`));
}

/**
 * Renames a filled staging folder into a cache, so that a folder there is always complete, even after a kill. If another
 * process was quicker, that process's folder stays.
 */
export function publish(staged: string, folder: string): void {
  try {
    rename(staged, folder);
  } catch (error) {
    if (!fs().existsSync(folder)) throw error;
  }
}

/** Returns `folder`, after having `fill` make it if it does not exist. */
export async function cached(folder: string, fill: (staged: string) => Promise<void>): Promise<string> {
  if (fs().existsSync(folder)) return folder;
  const staged = stagingFolder(path().dirname(folder));
  try {
    await fill(staged);
    publish(staged, folder);
    return folder;
  } finally {
    removeQuietly(staged);
  }
}

/** Removes as much as it can. A file may be in use on Windows, or belong to another user. */
export function removeQuietly(target: string): void {
  try {
    fs().rmSync(target, { recursive: true, force: true });
  } catch {
    // `rmSync` stops at its first failure. Under Wine, Bun's also fails at any folder with a dot in its name.
    attempt(() => {
      if (!fs().lstatSync(target).isDirectory()) return;
      for (const name of fs().readdirSync(target)) removeQuietly(path().join(target, name));
      fs().rmdirSync(target);
    });
  }
}

export function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}

function isAbandoned(folder: string, pid: number): boolean {
  const age = Date.now() - (fs().statSync(folder, { throwIfNoEntry: false })?.mtimeMs ?? 0);
  return age > ABANDONED || !isRunning(pid);
}

/** Calls `cleanUp` when `work` is done, or when the process exits before that. */
export async function withCleanUp<T>(cleanUp: () => void, work: () => Promise<T>): Promise<T> {
  process.on("exit", cleanUp);
  try {
    return await work();
  } finally {
    process.off("exit", cleanUp);
    cleanUp();
  }
}
