import { build, type Unpacked } from "../build-info.ts";
import { fs, path } from "../builtin.ts";
import { write } from "../output.ts";
import { type Archive, openArchive } from "./archive.ts";
import { inCacheFolder } from "./cache-folders.ts";
import { distrust, useCopy } from "./copies.ts";
import { extract, isIntact, repair } from "./extract.ts";

// Some files work only from a real file system: native addons, worker scripts, and packages that read their own files.
// A binary embeds them as one archive, and unpacks it into the user's cache the first time one is needed.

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

function unpack({ id, hasPrograms, samples }: Unpacked): string {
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
      if (
        code === 0 ||
        samples.length === build?.unpacked?.count ||
        withArchive((archive) => repair(archive, copy)) === 0
      )
        return;
      write(2, `note: some files of ${build?.name} in ${copy} were damaged. They are restored, so try again.\n`);
    } catch {
      distrust(copy);
    }
  });
  return copy;
}
