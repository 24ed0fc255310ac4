import { CliError } from "../define/cli-error.ts";
import { variableName } from "../define/names.ts";
import { build } from "./build-info.ts";
import { fs, os, path } from "./builtin.ts";
import { publish, removeQuietly, stagingFolder } from "./cache.ts";
import { readEmbedded } from "./embedded.ts";
import { reasonOf } from "./files.ts";
import { appPaths } from "./paths.ts";

// Some files work only from a real file system: native addons, worker scripts, and packages that read their own files.
// A binary embeds them as one archive, and unpacks it into the user's cache the first time one is needed.

/** The archive's name among the embedded files, and the folder's name in the `js` target. */
export const UNPACKED = "files";

/** The archive is gzip of: the index's length (32 bits, little-endian), the index as JSON, and each file's bytes. */
export type ArchiveIndex = readonly (readonly [path: string, size: number, mode: number])[];

const UNUSED_LIMIT = 30 * 24 * 3600_000;
let folder: string | undefined;

/** The folder that holds those files. `ownsVariables` is false for an existing CLI, whose `ACME_HOME` is not ours to read. */
export function unpackedFolder(ownsVariables = true): string {
  folder ??= fs().realpathSync(build?.kind === "js" ? path().join(build.folder, UNPACKED) : unpack(ownsVariables));
  return folder;
}

function unpack(ownsVariables: boolean): string {
  const name = build?.name ?? "";
  const env = ownsVariables ? process.env : { ...process.env, [variableName(name, "HOME")]: undefined };
  const parent = path().join(appPaths(name, undefined, env).cache, "unpacked");
  const target = path().join(parent, build?.unpacked ?? "");
  if (fs().existsSync(target)) return touch(target);
  let staged: string | undefined;
  try {
    staged = stagingFolder(parent);
    extract(staged);
    publish(staged, target);
    removeUnused(parent);
    return target;
  } catch (error) {
    return unpackForThisRun(`${parent}: ${reasonOf(error)}`);
  } finally {
    if (staged) removeQuietly(staged);
  }
}

// A fresh private folder each time: a shared name under /tmp would let another user plant code.
function unpackForThisRun(cacheProblem: string): string {
  try {
    const temporary = fs().mkdtempSync(path().join(os().tmpdir(), `${build?.name}-`));
    process.on("exit", () => removeQuietly(temporary));
    extract(temporary);
    return temporary;
  } catch (error) {
    throw new CliError(
      `${build?.name} has nowhere to unpack its files (${cacheProblem}; ${os().tmpdir()}: ${reasonOf(error)})`,
      {
        hint: "Point HOME or TMPDIR at a folder that can be written.",
      },
    );
  }
}

function extract(into: string): void {
  const archive = process.getBuiltinModule("node:zlib").gunzipSync(readEmbedded(UNPACKED));
  let offset = 4 + archive.readUInt32LE(0);
  for (const [name, size, mode] of JSON.parse(archive.toString("utf8", 4, offset)) as ArchiveIndex) {
    const file = path().join(into, name);
    fs().mkdirSync(name.endsWith("/") ? file : path().dirname(file), { recursive: true });
    if (!name.endsWith("/")) fs().writeFileSync(file, archive.subarray(offset, offset + size), { mode });
    offset += size;
  }
}

function touch(target: string): string {
  try {
    fs().utimesSync(target, new Date(), new Date());
  } catch {
    // A read-only cache can still be read.
  }
  return target;
}

function removeUnused(parent: string): void {
  for (const name of fs().readdirSync(parent)) {
    const used = fs().statSync(path().join(parent, name), { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Date.now() - used > UNUSED_LIMIT) removeQuietly(path().join(parent, name));
  }
}
