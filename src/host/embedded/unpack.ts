import { attempt } from "../../errors.ts";
import { write } from "../output/standard-streams.ts";
import { build, type Unpacked } from "../process/build-info.ts";
import { fs, modules } from "../process/node-builtins.ts";
import { type Archive, type ArchiveEntry, openArchive } from "./archive.ts";
import { forceFullCheck, sidecarOf, useCacheEntry } from "./cache-entries.ts";
import { inCacheFolder } from "./cache-folders.ts";
import { extract, isIntact, repair } from "./extract.ts";

// This folder reads what a build embedded. Some files work only from a real file system: native addons, worker scripts, and
// packages that read their own files. A binary embeds those as one archive, and unpacks it into the user's cache when the
// first of them is needed.

const INDEX = "index.json";
const CHANGED = "changed.json";
const MAX_OWN_CHANGES = 20;

let folder: string | undefined;

export function unpackedFolder(): string {
  folder ??= fs().realpathSync(build?.files ?? unpack(build?.unpacked as Unpacked));
  return folder;
}

/** Undefined until something has asked for the folder. Before that, no path can lead into it. */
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
  const entry = inCacheFolder(hasPrograms, (cache, mustRun) =>
    useCacheEntry(cache, {
      name: id,
      mustRun,
      fill: (staged, target) =>
        withArchive((archive) => {
          extract(archive, staged, target, `Unpacking ${build?.name}, once`);
          unpackedNow = archive.entries;
        }),
      passesQuickCheck: (target) => isWhole(target, samples),
      repair: (target) => withArchive((archive) => repair(archive, target, intactCheckFor(target))),
    }),
  );
  // V8's compile cache is kept beside the entry. It would make coverage less exact.
  if (!globalThis.BOOTLINE_BUN && !process.env.NODE_V8_COVERAGE)
    modules().enableCompileCache(sidecarOf(entry, "compiled"));
  process.on("exit", (code) => {
    try {
      if (unpackedNow && build?.mayChangeOwnFiles) recordOwnChanges(entry, unpackedNow);
      // Every file is checked only after a failure. A linter fails all day, so that check uses a list on disk, not the
      // archive.
      if (code === 0 || samples.length === count || isWhole(entry, readSidecar(entry, INDEX))) return;
      const restored = withArchive((archive) => {
        fs().writeFileSync(sidecarOf(entry, INDEX), JSON.stringify(archive.entries));
        return repair(archive, entry, intactCheckFor(entry));
      });
      if (restored > 0)
        write(2, `note: some files of ${build?.name} in ${entry} were damaged. They are restored, so try again.\n`);
    } catch {
      forceFullCheck(entry);
    }
  });
  return entry;
}

/** A program may finish its own install when it first runs. The files that it changes then do not count as damaged. */
function recordOwnChanges(entry: string, entries: readonly ArchiveEntry[]): void {
  const changed = entries.filter(([name, size]) => !isIntact(`${entry}/${name}`, size)).map(([name]) => name);
  const isOwnWork = changed.length <= MAX_OWN_CHANGES && changed.length < entries.length / 2;
  fs().writeFileSync(sidecarOf(entry, CHANGED), JSON.stringify(isOwnWork ? changed : []));
}

function intactCheckFor(entry: string): (name: string, size: number) => boolean {
  let changed: readonly string[] | undefined;
  return (name, size) => {
    if (isIntact(`${entry}/${name}`, size)) return true;
    changed ??= readSidecar<string>(entry, CHANGED) ?? [];
    return changed.includes(name);
  };
}

function isWhole(
  entry: string,
  files: readonly (readonly [name: string, size: number, ...unknown[]])[] | undefined,
): boolean {
  const isValid = intactCheckFor(entry);
  return files?.every(([name, size]) => isValid(name, size)) === true;
}

function readSidecar<T = ArchiveEntry>(entry: string, name: string): T[] | undefined {
  return attempt(() => JSON.parse(fs().readFileSync(sidecarOf(entry, name), "utf8")) as T[]);
}
