import { envName } from "../../define/names.ts";
import { attempt, CliError, reasonOf } from "../../errors.ts";
import { appPaths } from "../files/paths.ts";
import { isRunning, removeQuietly } from "../files/staging.ts";
import { build } from "../process/build-info.ts";
import { fs, os, path } from "../process/node-builtins.ts";
import { isWindows } from "../process/runtime.ts";

// The folders in which a binary may keep what it unpacks. Code runs from there, so each folder must be the user's own.

export interface CacheFolder {
  readonly path: string;
  /** The folder is under /tmp or the like, so only the entries in use may stay. */
  readonly isTemporary: boolean;
}

export function userCache(): string {
  return path().join(ownCache(build?.name ?? ""), "unpacked");
}

/** The folder for what bootline caches for a program. */
export function ownCache(name: string): string {
  const env = build?.ignoresHomeVariable ? { ...process.env, [envName(name, "HOME")]: undefined } : process.env;
  return appPaths(name, undefined, env).cache;
}

/** Calls `use` with each folder until one works. With `runsPrograms`, a noexec folder is the last resort. */
export function inCacheFolder<T>(runsPrograms: boolean, use: (folder: CacheFolder, mustRun: boolean) => T): T {
  const problems = new Map<string, string>();
  for (const mustRun of runsPrograms ? [true, false] : [false]) {
    for (const open of candidates()) {
      let folder: CacheFolder | undefined;
      try {
        folder = open();
        return use(folder, mustRun);
      } catch (error) {
        problems.set(folder?.path ?? (error as NodeJS.ErrnoException).path ?? "", reasonOf(error));
      }
    }
  }
  const reasons = [...problems].map(([folder, reason]) => `\n  ${folder}: ${reason}`).join("");
  throw new CliError(`${build?.name} has nowhere to unpack its files:${reasons}`, {
    hint: "Point HOME or TMPDIR at a folder that can be written.",
  });
}

/** The cache folders that exist and belong to this user. */
export function existingCacheFolders(): string[] {
  const shared = temporaryRoots().map((root) => path().join(root, privateName()));
  const folders = [userCache(), ...shared.filter(isPrivate).map((folder) => path().join(folder, build?.name ?? ""))];
  return folders.filter((folder) => {
    const stat = fs().statSync(folder, { throwIfNoEntry: false });
    return stat && isOwn(stat);
  });
}

export function isOwn(stat: { readonly uid: number }): boolean {
  return isWindows || stat.uid === process.geteuid?.();
}

/** Refuses a folder that is another user's or would be made in one, as the home folder is under sudo. */
export function checkOwner(folder: string): void {
  const stat = fs().statSync(folder, { throwIfNoEntry: false });
  const isShared = stat !== undefined && (stat.mode & 0o1002) === 0o1002;
  if (!stat && path().dirname(folder) !== folder) checkOwner(path().dirname(folder));
  else if (!stat || !(isOwn(stat) || isShared)) throw new Error("it belongs to another user");
}

function* candidates(): Generator<() => CacheFolder> {
  yield () => ({ path: userCache(), isTemporary: false });
  for (const root of temporaryRoots())
    yield () => ({ path: path().join(privateFolder(root), build?.name ?? ""), isTemporary: true });
}

function temporaryRoots(): string[] {
  const others = isWindows ? [] : [process.env.XDG_RUNTIME_DIR, "/tmp", "/var/tmp", "/dev/shm"];
  return [...new Set([os().tmpdir(), ...others.flatMap((root) => root ?? [])])].filter((root) =>
    path().isAbsolute(root),
  );
}

function privateName(): string {
  return `bootline-${process.geteuid?.() ?? "user"}`;
}

/** Returns a folder in `root` that only this user can enter. An attacker may have taken the usual name, to plant code. */
function privateFolder(root: string): string {
  const usual = path().join(root, privateName());
  // This fails if the folder exists. Any other cause makes the steps below fail too, and they report it.
  attempt(() => fs().mkdirSync(usual, 0o700));
  if (isPrivate(usual)) return usual;
  for (const name of fs().readdirSync(root)) {
    const pid = name.startsWith(`${privateName()}-`) ? Number(name.split("-")[2]) : undefined;
    if (pid && !isRunning(pid) && isPrivate(path().join(root, name))) removeQuietly(path().join(root, name));
  }
  const own = fs().mkdtempSync(`${usual}-${process.pid}-`);
  process.on("exit", () => removeQuietly(own));
  return own;
}

function isPrivate(folder: string): boolean {
  const stat = fs().lstatSync(folder, { throwIfNoEntry: false });
  return stat?.isDirectory() === true && isOwn(stat) && (isWindows || (stat.mode & 0o077) === 0);
}
