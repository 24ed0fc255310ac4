import { createHash } from "node:crypto";
import { chmodSync, closeSync, existsSync, openSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { CliError, isCliError, messageOf } from "../define/cli-error.ts";
import { writeAll } from "../host/files/read-write.ts";
import { formatSize, withProgress } from "../host/output/progress.ts";
import { download, downloadSmall, NotFound, type Source } from "./download.ts";
import { isSignedBy, parseReleaseFile, type ReleaseAsset, type ReleaseFile } from "./release-file.ts";

const RELEASE_LIMIT = 2 ** 20;

interface Wanted {
  readonly name: string;
  /** The latest, if undefined. */
  readonly version: string | undefined;
  readonly publicKey: string | undefined;
}

/** Fetches a release.json, and makes sure that it is the one asked for and, with a key, the author's. */
export async function fetchReleaseFile(source: Source, { name, version, publicKey }: Wanted): Promise<ReleaseFile> {
  const path = `${version ? `download/v${version}` : "latest/download"}/release.json`;
  const bytes = await downloadSmall(source, path, RELEASE_LIMIT).catch((error: unknown) => {
    if (!(error instanceof NotFound)) throw error;
    throw new CliError(`found no release of ${name}${version ? ` ${version}` : ""}: ${error.message}`);
  });
  const release = parseReleaseFile(bytes, path);
  if (publicKey) {
    const signature = await downloadSmall(source, `${path}.sig`, 4096).catch((error: unknown) => {
      throw error instanceof NotFound ? new CliError(`the release has no signature: ${error.message}`) : error;
    });
    if (!isSignedBy(publicKey, bytes, signature.toString())) {
      throw new CliError(`the signature of ${path} does not match the key that ${name} was built with`);
    }
  }
  if (release.name !== name || (version && release.version !== version)) {
    throw new CliError(
      `${path} describes ${release.name} ${release.version}, not ${name}${version ? ` ${version}` : ""}`,
    );
  }
  return release;
}

/** Downloads an archive beside `executable`, checks it, and unpacks that one file from it. All of it is streamed. */
export async function fetchExecutable(
  source: Source,
  release: ReleaseFile,
  asset: ReleaseAsset,
  executable: string,
): Promise<void> {
  const archive = join(dirname(executable), asset.file);
  await withProgress(`Downloading ${release.name} ${release.version} (${formatSize(asset.size)})`, (progress) =>
    download(source, `download/v${release.version}/${asset.file}`, async (body) => {
      const hash = createHash("sha256");
      let size = 0;
      await withFile(archive, async (fd) => {
        for await (const chunk of body) {
          size += chunk.length;
          if (size > asset.size)
            throw new CliError(`${asset.file} is longer than the ${asset.size} bytes that release.json gives`);
          hash.update(chunk);
          writeAll(fd, chunk);
          progress.advance(size, asset.size);
        }
      });
      if (size < asset.size) throw new Error(`it ended after ${size} of ${asset.size} bytes`);
      if (hash.digest("hex") !== asset.sha256)
        throw new CliError(`the checksum of ${asset.file} does not match release.json`);
    }),
  );
  try {
    // Only Windows gets zip files.
    const unpack =
      !globalThis.BOOTLINE_UNIX && archive.endsWith(".zip") ? (await import("./unzip.ts")).unzipOne : untarOne;
    await withProgress("Unpacking", () => unpack(archive, executable));
  } catch (error) {
    throw isCliError(error) ? error : new CliError(`cannot unpack ${asset.file}: ${messageOf(error)}`);
  }
  if (!existsSync(executable)) throw new CliError(`${asset.file} holds no ${basename(executable)}`);
  chmodSync(executable, 0o755);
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

async function withFile(file: string, work: (fd: number) => Promise<void>): Promise<void> {
  const fd = openSync(file, "w");
  await work(fd).finally(() => closeSync(fd));
}
