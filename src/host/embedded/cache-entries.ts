import { attempt } from "../../errors.ts";
import { isRunning, publish, removeQuietly, stagingFolder } from "../files/staging.ts";
import { fs, path } from "../process/node-builtins.ts";
import { isWindows } from "../process/runtime.ts";
import { type CacheFolder, checkOwner, isOwn } from "./cache-folders.ts";

// A copy is a folder in a cache, named for its content. Beside it, `<name>.use` has a stamp, whose time is that of the last
// full check, and a file for each process that uses the copy.

const DAY = 24 * 3600_000;
const UNUSED_LIMIT = 30 * DAY;
const USE = ".use";
const STAMP = "checked";

const held = new Set<string>();

export interface CopyRecipe {
  readonly name: string;
  /** Programs or addons run from it, so a noexec mount will not do. */
  readonly mustRun: boolean;
  fill(staged: string, folder: string): void;
  /** A check that takes the same short time however many files there are. */
  looksWhole(folder: string): boolean;
  repair(folder: string): void;
}

/** Returns the copy in `cache`, having made or mended it if need be. Throws if this cache cannot serve. */
export function useCopy(cache: CacheFolder, recipe: CopyRecipe): string {
  const folder = path().join(cache.path, recipe.name);
  const stamp = noteOf(folder, STAMP);
  const [found, checked] = [folder, stamp].map((file) => fs().statSync(file, { throwIfNoEntry: false }));
  if (found && !isOwn(found)) throw new Error("it belongs to another user");
  if (!found) checkOwner(cache.path);
  if (!checked) {
    fs().mkdirSync(folder + USE, { recursive: true });
    fs().writeFileSync(stamp, "", { mode: 0o700 });
  }
  // On a noexec mount, the kernel denies this whatever the file's mode.
  if (recipe.mustRun && !isWindows) fs().accessSync(stamp, fs().constants.X_OK);
  holdWhileRunning(folder);

  if (!found) {
    const staged = stagingFolder(cache.path);
    try {
      recipe.fill(staged, folder);
      publish(staged, folder);
    } finally {
      removeQuietly(staged);
    }
  } else if (checked && Math.abs(Date.now() - checked.mtimeMs) < DAY && recipe.looksWhole(folder)) return folder;
  else recipe.repair(folder);
  tidy(cache, stamp);
  return folder;
}

/** Makes the next run check all of the copy, and pass it over if it cannot be mended. */
export function distrust(folder: string): void {
  // That happens within a day in any case.
  attempt(() => fs().utimesSync(noteOf(folder, STAMP), 0, new Date(Date.now() - DAY)));
}

/** Removes the copies in `cache` that no process uses, if none has for `age` milliseconds. */
export function removeUnused(cache: string, age: number): void {
  const names = fs().readdirSync(cache);
  for (const name of new Set(names.filter((each) => !each.startsWith(".")).map((each) => each.replace(/\.use$/, "")))) {
    const folder = path().join(cache, name);
    // Without a stamp, the folder's own time is that of its last use.
    const times = [noteOf(folder, STAMP), folder].map(
      (file) => fs().statSync(file, { throwIfNoEntry: false })?.mtimeMs,
    );
    if (isInUse(folder) || Date.now() - (times[0] ?? times[1] ?? 0) < age) continue;
    for (const each of [folder + USE, folder]) removeQuietly(each);
  }
}

/** Removes `cache` itself, but for the copies that a process still uses. */
export function removeCopies(cache: string): void {
  removeUnused(cache, Number.NEGATIVE_INFINITY);
  const names = fs().readdirSync(cache);
  if (names.every((name) => name.startsWith("."))) removeQuietly(cache);
}

function tidy(cache: CacheFolder, stamp: string): void {
  try {
    fs().utimesSync(stamp, new Date(), new Date());
    removeUnused(cache.path, cache.isTemporary ? 0 : UNUSED_LIMIT);
  } catch {
    // A whole copy serves even if it is read-only.
  }
}

/** Keeps this process's copies for a child that may outlive it. */
export function holdFor(pid: number): void {
  for (const folder of held) attempt(() => fs().writeFileSync(noteOf(folder, String(pid)), ""));
}

/** A file that is kept with a copy, and goes with it. */
export function noteOf(folder: string, name: string): string {
  return path().join(folder + USE, name);
}

function holdWhileRunning(folder: string): void {
  held.add(folder);
  const hold = noteOf(folder, String(process.pid));
  try {
    fs().closeSync(fs().openSync(hold, "w"));
    process.on("exit", () => removeQuietly(hold));
  } catch {
    // What is read-only cannot be cleaned away either.
  }
}

/** It also drops the holds of processes that were killed. */
function isInUse(folder: string): boolean {
  const holds = attempt(() => fs().readdirSync(folder + USE))?.filter((name) => /^\d+$/.test(name)) ?? [];
  const dead = holds.filter((pid) => !isRunning(Number(pid)));
  for (const pid of dead) removeQuietly(noteOf(folder, pid));
  return dead.length < holds.length;
}
