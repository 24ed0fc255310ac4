import { fs, path } from "../process/node-builtins.ts";
import { homeFolder } from "./paths.ts";

// Under `sudo -E`, root runs with another user's home folder, and the files made there must belong to that user. The
// process acts as that user. Changing the owner afterwards would follow a planted link.

interface Owner {
  readonly uid: number;
  readonly gid: number;
}

/** Does synchronous `work` with the rights of the user whose home holds `folder`. */
export function asOwnerOf<T>(folder: string, work: () => T): T {
  const owner = otherOwner(folder);
  if (!owner) return work();
  const group = process.getegid?.() ?? 0;
  process.setegid?.(owner.gid);
  process.seteuid?.(owner.uid);
  try {
    return work();
  } finally {
    process.seteuid?.(0);
    process.setegid?.(group);
  }
}

/** Becomes that user for the rest of the run, and for the programs that the run starts. */
export function becomeOwnerOf(folder: string): void {
  const owner = otherOwner(folder);
  if (!owner) return;
  process.setgroups?.([owner.gid]);
  process.setgid?.(owner.gid);
  process.setuid?.(owner.uid);
}

/** What root installs outside its home is for every user, so root's umask is set aside for the rest of the run. */
export function shareIfRoot(folder: string): void {
  if (process.geteuid?.() === 0 && (homeFolder() === "/" || !isInHome(folder))) process.umask(0o022);
}

function isInHome(folder: string): boolean {
  return `${folder}/`.startsWith(path().join(homeFolder(), "/"));
}

function otherOwner(folder: string): Owner | undefined {
  if (process.geteuid?.() !== 0 || !isInHome(folder)) return undefined;
  const home = fs().statSync(homeFolder(), { throwIfNoEntry: false });
  return home?.isDirectory() && home.uid !== 0 ? home : undefined;
}
