import { build, type Unpacked } from "../build-info.ts";
import { fs, path } from "../builtin.ts";
import { write } from "../output.ts";
import { type Archive, type ArchiveEntry, openArchive } from "./archive.ts";
import { inCacheFolder } from "./cache-folders.ts";
import { distrust, noteOf, useCopy } from "./copies.ts";
import { extract, isIntact, repair } from "./extract.ts";

// Some files work only from a real file system: native addons, worker scripts, and packages that read their own files.
// A binary embeds them as one archive, and unpacks it into the user's cache the first time one is needed.

const INDEX = "index.json";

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
  const copy = inCacheFolder(hasPrograms, (cache, mustRun) =>
    useCopy(cache, {
      name: id,
      mustRun,
      fill: (staged, target) =>
        withArchive((archive) => extract(archive, staged, target, `Unpacking ${build?.name}, once`)),
      looksWhole: (target) => samples.every(([name, size]) => isIntact(path().join(target, name), size)),
      repair: (target) => withArchive((archive) => repair(archive, target)),
    }),
  );
  // Checking every file is worth its time only after a failure.
  process.on("exit", (code) => {
    try {
      if (code === 0 || samples.length === count || isListedAsWhole(copy)) return;
      const restored = withArchive((archive) => {
        fs().writeFileSync(noteOf(copy, INDEX), JSON.stringify(archive.entries));
        return repair(archive, copy);
      });
      if (restored > 0)
        write(2, `note: some files of ${build?.name} in ${copy} were damaged. They are restored, so try again.\n`);
    } catch {
      distrust(copy);
    }
  });
  return copy;
}

/** A linter fails all day, so it gets by with a list on disk, and need not find the archive each time. */
function isListedAsWhole(copy: string): boolean {
  try {
    const entries = JSON.parse(fs().readFileSync(noteOf(copy, INDEX), "utf8")) as ArchiveEntry[];
    return entries.every(([name, size]) => isIntact(`${copy}/${name}`, size));
  } catch {
    return false;
  }
}
