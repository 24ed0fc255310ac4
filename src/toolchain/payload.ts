import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { gzipSync } from "node:zlib";
import { CliError } from "../define/cli-error.ts";
import { EMBEDDED_FOLDER } from "../host/embedded.ts";
import { formatSize } from "../host/progress.ts";
import { type ArchiveIndex, UNPACKED } from "../host/unpacked.ts";
import type { FileTree } from "./addons.ts";
import { type BundleInput, bundle } from "./bundler.ts";
import { FOLDER_FUNCTION } from "./relocate.ts";

const SIZE_LIMIT = 1e9;

/** A file for the unpacked folder, or a folder if its path ends in a slash. */
interface UnpackedFile {
  readonly path: string;
  readonly bytes: Uint8Array;
  readonly mode: number;
}

/** Copies the assets into `staging`'s embedded folder, and returns the name that each has there. */
export function embedAssets(assets: FileTree, staging: string): Record<string, string> {
  mkdirSync(join(staging, EMBEDDED_FOLDER), { recursive: true });
  const embed = ({ path, bytes }: UnpackedFile): [string, string] => {
    writeFileSync(join(staging, EMBEDDED_FOLDER, digest(bytes)), bytes);
    return [path, digest(bytes)];
  };
  return Object.fromEntries(readTree(assets).map(embed));
}

export function readTree(tree: FileTree): UnpackedFile[] {
  const stats = [...tree].map(([path, file]) => ({ path, file, stat: statSync(file) }));
  const total = stats.reduce((sum, { stat }) => sum + stat.size, 0);
  if (total > SIZE_LIMIT)
    throw new CliError(`the files to embed take ${formatSize(total)}; the limit is ${formatSize(SIZE_LIMIT)}`);
  return stats.map(({ path, file, stat }) => ({
    path,
    bytes: path.endsWith("/") ? new Uint8Array() : readFileSync(file),
    mode: stat.mode & 0o100 ? 0o755 : 0o644,
  }));
}

/** Bundles a worker's script into one file, to lie at `path` in the unpacked folder. */
export async function bundleWorker(
  input: BundleInput,
  path: string,
  source: string,
  target: "bun" | "node",
): Promise<UnpackedFile> {
  const banner = `${FOLDER_FUNCTION} = () => import.meta.dirname + ${JSON.stringify(`/${wayUp(path)}`)};`;
  const { outputs } = await bundle(input, { entrypoints: [source], target, banner });
  return { path, bytes: new Uint8Array(await (outputs[0] as Bun.BuildArtifact).arrayBuffer()), mode: 0o644 };
}

/** The relative path from a file in the unpacked folder to that folder. */
export function wayUp(path: string): string {
  return posix.relative(`/${posix.dirname(path)}`, "/") || ".";
}

/** Writes the archive that host/unpacked.ts reads, and returns the name that tells its content from any other. */
export function embedArchive(files: readonly UnpackedFile[], staging: string): string {
  const index = Buffer.from(
    JSON.stringify(files.map(({ path, bytes, mode }) => [path, bytes.length, mode]) satisfies ArchiveIndex),
  );
  const length = Buffer.alloc(4);
  length.writeUInt32LE(index.length);
  const archive = Buffer.concat([length, index, ...files.map(({ bytes }) => bytes)]);
  writeFileSync(join(staging, EMBEDDED_FOLDER, UNPACKED), gzipSync(archive));
  return digest(archive);
}

export function writeFolder(files: readonly UnpackedFile[], folder: string): void {
  mkdirSync(folder, { recursive: true });
  for (const { path, bytes, mode } of files) {
    mkdirSync(path.endsWith("/") ? join(folder, path) : dirname(join(folder, path)), { recursive: true });
    if (!path.endsWith("/")) writeFileSync(join(folder, path), bytes, { mode });
  }
}

function digest(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex").slice(0, 24);
}
