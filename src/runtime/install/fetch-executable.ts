import { chmodSync, closeSync, existsSync, openSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { CliError, isCliError, messageOf } from "../errors.ts";
import { hashFile, writeAll } from "../host/files/read-write.ts";
import { formatSize, printStatus, withProgress } from "../host/output/progress.ts";
import { fetchDelta, type UpdateJob } from "./delta-update.ts";
import { download } from "./download.ts";
import { isDownload } from "./release-file.ts";

/** Makes the released binary at `update.staged`: by a delta update if that works, and else from the whole archive. */
export async function fetchExecutable(update: UpdateJob): Promise<void> {
  const { source, folder, asset, staged } = update;
  const archive = join(dirname(staged), asset.file);
  let saved = 0;
  const takeArchive = async (body: AsyncIterable<Uint8Array>, isWhole = true): Promise<void> => {
    if (isWhole) saved = 0;
    await saveArchive(update, body, archive, saved, (size) => {
      saved = size;
    });
  };
  const isMade =
    asset.blocks &&
    isDownload(asset.blocks) &&
    (await fetchDelta(update, asset.blocks, takeArchive).catch((error: unknown) => {
      source.signal.throwIfAborted();
      printStatus(`Taking the whole archive instead: ${messageOf(error)}`);
    }));
  if (!isMade) {
    rmSync(staged, { force: true });
    // A download that was cut goes on from where it stopped.
    const range = (): { start: number; end: number } | undefined =>
      saved > 0 && saved < asset.size ? { start: saved, end: asset.size } : undefined;
    if (saved < asset.size)
      await download(source, `${folder}/${asset.file}`, takeArchive, { size: asset.size, range, shortcut: {} });
    if ((await hashFile(archive)) !== asset.sha256)
      throw new CliError(`the checksum of ${asset.file} does not match release.json`);
    await unpackOne(archive, staged);
  }
  chmodSync(staged, 0o755);
}

function saveArchive(
  { title, asset, traffic }: UpdateJob,
  body: AsyncIterable<Uint8Array>,
  file: string,
  start: number,
  onSaved: (size: number) => void,
): Promise<void> {
  const fd = openSync(file, start > 0 ? "a" : "w");
  return withProgress(`Downloading ${title} (${formatSize(asset.size)})`, async (progress) => {
    let size = start;
    for await (const chunk of body) {
      size += chunk.length;
      traffic.bytes += chunk.length;
      if (size > asset.size)
        throw new CliError(`${asset.file} is longer than the ${asset.size} bytes that release.json gives`);
      writeAll(fd, chunk);
      onSaved(size);
      progress.advance(size, asset.size);
    }
    if (size < asset.size) throw new Error(`it ended after ${size} of ${asset.size} bytes`);
  }).finally(() => closeSync(fd));
}

async function unpackOne(archive: string, file: string): Promise<void> {
  try {
    // Only Windows gets zip files.
    const unpack =
      !globalThis.BOOTLINE_UNIX && archive.endsWith(".zip") ? (await import("./unzip.ts")).unzipOne : untarOne;
    await withProgress("Unpacking", () => unpack(archive, file));
  } catch (error) {
    throw isCliError(error) ? error : new CliError(`cannot unpack ${basename(archive)}: ${messageOf(error)}`);
  }
  if (!existsSync(file)) throw new CliError(`${basename(archive)} holds no ${basename(file)}`);
}

async function untarOne(archive: string, file: string): Promise<void> {
  const { extract } = await import("../vendor/tar.ts");
  const filter = (path: string, entry: object): boolean =>
    path === basename(file) && Reflect.get(entry, "type") === "File";
  await extract({
    file: archive,
    cwd: dirname(file),
    filter,
    strict: true,
    preserveOwner: false,
    maxReadSize: 2 ** 16,
  });
}
