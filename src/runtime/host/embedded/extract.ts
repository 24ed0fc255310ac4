import { attempt } from "../../errors.ts";
import { rename } from "../files/read-write.ts";
import { write } from "../output/standard-streams.ts";
import { canAnimate } from "../output/terminal.ts";
import { fs, path } from "../process/node-builtins.ts";
import type { Archive, ArchiveEntry } from "./archive.ts";

const QUIET_TIME = 1000;
const REDRAW_TIME = 100;
/** Every unpacked file gets this time, in seconds, so that one `stat` shows whether the file was written to since. */
const UNPACKED_TIME = Date.UTC(2020, 0) / 1000;

/** Writes the archive into the empty folder `staged`, which will then be renamed to `folder`. */
export function extract(archive: Archive, staged: string, folder: string, label: string): void {
  const made = new Set<string>();
  const progress = showProgress(label, archive.entries);
  try {
    for (const entry of archive.entries) {
      const file = path().join(staged, entry[0]);
      const parent = entry[0].endsWith("/") ? file : path().dirname(file);
      if (!made.has(parent)) fs().mkdirSync(parent, { recursive: true });
      made.add(parent);
      writeEntry(archive, entry, file, folder, progress.advance);
    }
  } finally {
    progress.end();
  }
}

/** Extracts again each file that `isValid` rejects. Returns how many there were. */
export function repair(archive: Archive, folder: string, isValid: (name: string, size: number) => boolean): number {
  const damaged = new Set(archive.entries.filter(([name, size]) => !isValid(name, size)));
  const count = damaged.size;
  for (const entry of archive.entries) {
    if (damaged.size === 0) break;
    const file = path().join(folder, entry[0]);
    if (!damaged.delete(entry)) archive.read(entry[1], () => {});
    else if (entry[0].endsWith("/")) fs().mkdirSync(file, { recursive: true });
    else {
      // The file is written under another name first, since other runs may be reading it.
      const staged = `${file}.${process.pid}.tmp`;
      fs().mkdirSync(path().dirname(file), { recursive: true });
      writeEntry(archive, entry, staged, folder, () => {});
      if (entry[3] !== undefined) fs().rmSync(file, { force: true });
      rename(staged, file);
    }
  }
  return count;
}

export function hasSize(file: string, size: number): boolean {
  return attempt(() => fs().statSync(file))?.size === size;
}

/** Whether a file or folder of the archive is as `extract` left it. */
export function isIntact(file: string, size: number): boolean {
  const stat = attempt(() => fs().statSync(file));
  return stat?.isDirectory() ? size === 0 : stat?.size === size && stat.mtimeMs === UNPACKED_TIME * 1000;
}

function writeEntry(
  archive: Archive,
  [name, size, mode, target]: ArchiveEntry,
  file: string,
  folder: string,
  advance: (bytes: number) => void,
): void {
  if (name.endsWith("/")) return;
  if (target !== undefined) {
    // Windows lets anyone make a junction, whose target is absolute.
    const way =
      process.platform === "win32" ? path().join(folder, target) : path().relative(path().dirname(name), target);
    fs().symlinkSync(way, file, "junction");
    return;
  }
  const fd = fs().openSync(file, "w", mode);
  try {
    archive.read(size, (piece) => {
      for (let done = 0; done < piece.length; ) done += fs().writeSync(fd, piece, done);
      advance(piece.length);
    });
    fs().futimesSync(fd, Date.now() / 1000, UNPACKED_TIME);
  } finally {
    fs().closeSync(fd);
  }
  advance(FILE_COST);
}

/** Making a file takes about as long as writing this many bytes. */
const FILE_COST = 50_000;

function showProgress(label: string, entries: readonly ArchiveEntry[]): { advance(bytes: number): void; end(): void } {
  const total = entries.reduce((sum, [, size]) => sum + size + FILE_COST, 0);
  let next = canAnimate(2) ? Date.now() + QUIET_TIME : Number.POSITIVE_INFINITY;
  let done = 0;
  let isShown = false;
  return {
    advance(bytes) {
      done += bytes;
      if (Date.now() < next) return;
      next = Date.now() + REDRAW_TIME;
      isShown = true;
      write(2, `\r\x1b[K${label} ${Math.floor((done / total) * 100)}%`);
    },
    end: () => void (isShown && write(2, "\r\x1b[K")),
  };
}
