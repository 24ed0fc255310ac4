import { constants, lstatSync, readdirSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { listMatcher } from "../../../runtime/text/glob.ts";
import { type Content, contentOfBytes, contentOfFile } from "./content.ts";

/** What a run left behind, by path. Paths in its home start with `~/`. */
export type Files = ReadonlyMap<string, Entry>;

export interface Entry {
  readonly kind: "file" | "executable" | "link" | "folder";
  /** For a link, its target. */
  readonly content: Content;
  /** Where the bytes of a regular file lie. */
  readonly file?: string;
  /** The file came with the case's folder, and the run did not write to it. */
  readonly isUntouched?: boolean;
}

/** A text for each file of a run's folder, which changes when the file is written to. */
export type Fingerprints = ReadonlyMap<string, string>;

export function takeFingerprints(folder: string, ignored: readonly string[]): Fingerprints {
  return new Map(listRun(folder, ignored).map(([path, file]) => [path, fingerprint(file)]));
}

export function readFiles(
  folder: string,
  ignored: readonly string[],
  before: Fingerprints,
  neutral: Content["neutral"],
): Files {
  const entryAt = (path: string, file: string): Entry => {
    const kind = kindOfMode(lstatSync(file).mode);
    const isUntouched = before.get(path) === fingerprint(file);
    if (kind === "file" || kind === "executable")
      return { kind, isUntouched, file, content: contentOfFile(file, neutral) };
    return {
      kind,
      isUntouched,
      content: contentOfBytes(Buffer.from(kind === "link" ? readlinkSync(file) : ""), neutral),
    };
  };
  return new Map(listRun(folder, ignored).map(([path, file]) => [path, entryAt(path, file)]));
}

export function kindOfMode(mode: number): Entry["kind"] {
  const type = mode & constants.S_IFMT;
  if (type === constants.S_IFDIR) return "folder";
  if (type === constants.S_IFLNK) return "link";
  return mode & 0o100 ? "executable" : "file";
}

function listRun(folder: string, ignored: readonly string[]): [path: string, file: string][] {
  const isIgnored = listMatcher(ignored);
  const list = (real: string, prefix: string): [string, string][] =>
    readdirSync(real, { withFileTypes: true }).flatMap((entry): [string, string][] => {
      const [path, file] = [prefix + entry.name, join(real, entry.name)];
      if (isIgnored(path) || !(entry.isDirectory() || entry.isFile() || entry.isSymbolicLink())) return [];
      if (!entry.isDirectory()) return [[path, file]];
      // In the home, an empty folder may be all that is left of a cache.
      return readdirSync(file).length === 0 && !path.startsWith("~/") ? [[`${path}/`, file]] : list(file, `${path}/`);
    });
  const roots = [[join(folder, "project"), ""] as const, [join(folder, "home"), "~/"] as const];
  return roots.flatMap(([real, prefix]) => (lstatSync(real, { throwIfNoEntry: false }) ? list(real, prefix) : []));
}

function fingerprint(file: string): string {
  const { mtimeMs, size, ino } = lstatSync(file);
  return `${mtimeMs} ${size} ${ino}`;
}
