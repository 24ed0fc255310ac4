import { existsSync, lstatSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { attempt, reasonOf } from "../errors.ts";
import { linkOrCopy } from "../host/files/read-write.ts";
import { printWarning } from "../host/output/progress.ts";
import { build } from "../host/process/build-info.ts";
import { isWindows } from "../host/process/runtime.ts";
import { EXECUTABLE_SUFFIX } from "../host/system/programs.ts";
import { setAside } from "./swap.ts";

// Each further command of an existing CLI is another name for the one binary: a symbolic link, or on Windows a hard link.

export function otherNames(): string[] {
  return build?.existingCli?.bins.slice(1).map(({ name }) => name) ?? [];
}

/** The links among the files that a receipt lists, unless something else has taken their place. */
export function ownLinks(executable: string, files: readonly string[]): string[] {
  const isOwn = (file: string): boolean =>
    isWindows ? existsSync(file) : attempt(() => readlinkSync(file)) === basename(executable);
  return files.filter((file) => isBeside(executable, file) && isOwn(file));
}

export function isBeside(executable: string, file: string): boolean {
  return dirname(file) === dirname(executable);
}

/** Gives the binary this version's names in the place of those among `files`, and returns the links. */
export function linkOtherNames(executable: string, files: readonly string[]): string[] {
  const wanted = otherNames().map((name) => join(dirname(executable), name + EXECUTABLE_SUFFIX));
  // A hard link still leads to the version that it was made for.
  const kept = isWindows ? [] : ownLinks(executable, files).filter((link) => wanted.includes(link));
  for (const link of ownLinks(executable, files).filter((each) => !kept.includes(each))) {
    if (isWindows) setAside(link, executable);
    else rmSync(link);
  }
  return wanted.filter((link) => kept.includes(link) || makeLink(executable, link));
}

function makeLink(executable: string, link: string): boolean {
  try {
    if (lstatSync(link, { throwIfNoEntry: false })) throw new Error("another program has that name");
    if (isWindows) linkOrCopy(executable, link);
    else symlinkSync(basename(executable), link);
    return true;
  } catch (error) {
    printWarning(`${link} was not installed: ${reasonOf(error)}`);
    return false;
  }
}
