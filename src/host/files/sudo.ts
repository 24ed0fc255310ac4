import { fs, path } from "../process/node-builtins.ts";
import { homeFolder } from "./paths.ts";

// Under `sudo -E`, root runs with another user's home folder. What it makes there must be that user's. It acts as them
// rather than changing owners afterwards, which a planted link could turn against it.

interface Owner {
  readonly uid: number;
  readonly gid: number;
}

/** Does synchronous `work` in `folder` with the rights of the user in whose home that lies. */
export function asOwnerOf<T>(folder: string, work: () => T): T {
  const owner = foreignOwner(folder);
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

/** The same for the rest of the run, and for the programs that it starts. */
export function becomeOwnerOf(folder: string): void {
  const owner = foreignOwner(folder);
  if (!owner) return;
  process.setgroups?.([owner.gid]);
  process.setgid?.(owner.gid);
  process.setuid?.(owner.uid);
}

/** What root puts outside the home folder is for every user, so its own umask is set aside for the rest of the run. */
export function shareIfRoot(folder: string): void {
  if (process.geteuid?.() === 0 && (homeFolder() === "/" || !isInHome(folder))) process.umask(0o022);
}

function isInHome(folder: string): boolean {
  return `${folder}/`.startsWith(path().join(homeFolder(), "/"));
}

function foreignOwner(folder: string): Owner | undefined {
  if (process.geteuid?.() !== 0 || !isInHome(folder)) return undefined;
  const home = fs().statSync(homeFolder(), { throwIfNoEntry: false });
  return home?.isDirectory() && home.uid !== 0 ? home : undefined;
}
