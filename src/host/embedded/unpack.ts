import { attempt } from "../../errors.ts";
import { write } from "../output/standard-streams.ts";
import { build, type Unpacked } from "../process/build-info.ts";
import { fs, modules } from "../process/node-builtins.ts";
import { type Archive, type ArchiveEntry, openArchive } from "./archive.ts";
import { distrust, noteOf, useCopy } from "./cache-entries.ts";
import { inCacheFolder } from "./cache-folders.ts";
import { extract, isIntact, repair } from "./extract.ts";

// Some files work only from a real file system: native addons, worker scripts, and packages that read their own files.
// A binary embeds them as one archive, and unpacks it into the user's cache the first time one is needed.

const INDEX = "index.json";
const CHANGED = "changed.json";
const MOST_OWN_CHANGES = 20;

let folder: string | undefined;

/** The folder that holds those files. */
export function unpackedFolder(): string {
  folder ??= fs().realpathSync(build?.files ?? unpack(build?.unpacked as Unpacked));
  return folder;
}

/** The same, unless nothing has asked for it yet, in which case no path can lead there. */
export function knownUnpackedFolder(): string | undefined {
  return folder;
}

function unpack({ id, count, hasPrograms, samples }: Unpacked): string {
  const withArchive = <T>(use: (archive: Archive) => T): T => {
    const archive = openArchive(id);
    try {
      return use(archive);
    } finally {
      archive.close();
    }
  };
  let unpackedNow: readonly ArchiveEntry[] | undefined;
  const copy = inCacheFolder(hasPrograms, (cache, mustRun) =>
    useCopy(cache, {
      name: id,
      mustRun,
      fill: (staged, target) =>
        withArchive((archive) => {
          extract(archive, staged, target, `Unpacking ${build?.name}, once`);
          unpackedNow = archive.entries;
        }),
      looksWhole: (target) => isWhole(target, samples),
      repair: (target) => withArchive((archive) => repair(archive, target, soundnessIn(target))),
    }),
  );
  // V8 then keeps what it compiles, beside the copy. Coverage would be less exact with that.
  if (!globalThis.BOOTLINE_BUN && !process.env.NODE_V8_COVERAGE) modules().enableCompileCache(noteOf(copy, "compiled"));
  process.on("exit", (code) => {
    try {
      if (unpackedNow && build?.mayChangeOwnFiles) noteOwnChanges(copy, unpackedNow);
      // Checking every file is worth its time only after a failure. A linter fails all day, so a list on disk serves for that.
      if (code === 0 || samples.length === count || isWhole(copy, readNote(copy, INDEX))) return;
      const restored = withArchive((archive) => {
        fs().writeFileSync(noteOf(copy, INDEX), JSON.stringify(archive.entries));
        return repair(archive, copy, soundnessIn(copy));
      });
      if (restored > 0)
        write(2, `note: some files of ${build?.name} in ${copy} were damaged. They are restored, so try again.\n`);
    } catch {
      distrust(copy);
    }
  });
  return copy;
}

/** A program may finish its own install when it first runs. What it has deleted or rewritten by then is no damage. */
function noteOwnChanges(copy: string, entries: readonly ArchiveEntry[]): void {
  const changed = entries.filter(([name, size]) => !isIntact(`${copy}/${name}`, size)).map(([name]) => name);
  const isOwnWork = changed.length <= MOST_OWN_CHANGES && changed.length < entries.length / 2;
  fs().writeFileSync(noteOf(copy, CHANGED), JSON.stringify(isOwnWork ? changed : []));
}

function soundnessIn(copy: string): (name: string, size: number) => boolean {
  let changed: readonly string[] | undefined;
  return (name, size) => {
    if (isIntact(`${copy}/${name}`, size)) return true;
    changed ??= readNote<string>(copy, CHANGED) ?? [];
    return changed.includes(name);
  };
}

function isWhole(
  copy: string,
  files: readonly (readonly [name: string, size: number, ...unknown[]])[] | undefined,
): boolean {
  const isSound = soundnessIn(copy);
  return files?.every(([name, size]) => isSound(name, size)) === true;
}

function readNote<T = ArchiveEntry>(copy: string, name: string): T[] | undefined {
  return attempt(() => JSON.parse(fs().readFileSync(noteOf(copy, name), "utf8")) as T[]);
}
