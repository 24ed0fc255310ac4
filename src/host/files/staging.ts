import { attempt, codeOf } from "../../errors.ts";
import { fs, path } from "../process/node-builtins.ts";
import { rename } from "./locked-files.ts";

const STAGING = ".staging-";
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
 * Gives a filled scratch folder its name in a cache. A folder there is therefore always whole, whoever is killed when.
 * If another process was quicker, its folder stands.
 */
export function publish(staged: string, folder: string): void {
  try {
    rename(staged, folder);
  } catch (error) {
    if (!fs().existsSync(folder)) throw error;
  }
}

/** Returns the cache's `folder`, having `fill` make it first if it is not there. */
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

export function removeQuietly(folder: string): void {
  // In use on Windows, or not ours.
  attempt(() => fs().rmSync(folder, { recursive: true, force: true }));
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
