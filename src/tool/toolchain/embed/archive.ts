import { createHash } from "node:crypto";
import {
  closeSync,
  cpSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  statSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { CliError } from "../../../runtime/errors.ts";
import { type ArchiveEntry, BLOCK_SIZE, UNPACKED } from "../../../runtime/host/embedded/archive.ts";
import { EMBEDDED_FOLDER } from "../../../runtime/host/embedded/embedded-files.ts";
import { formatSize } from "../../../runtime/host/output/progress.ts";
import type { Unpacked } from "../../../runtime/host/process/build-info.ts";
import type { FileTree } from "../layout/plan.ts";

const SIZE_LIMIT = 1e9;
const ID_BYTES = 12;
const SAMPLES = 24;
const COMPRESSION = 7;
const USUAL_BLOCK = BLOCK_SIZE / 2;
export const BUN_SHELL: RegExp = /\bBun\.\$`|\$[^;\n]{0,80}(from\s*|require\(|import\()["']bun["']/;

/** A file, folder or link of the unpacked folder. `content` is a real file's path, or bytes. */
export interface Item {
  readonly entry: ArchiveEntry;
  readonly content?: string | Uint8Array;
}

/** Copies the assets into `staging`'s embedded folder, and returns the name that each has there. */
export function embedAssets(assets: FileTree, staging: string): Record<string, string> {
  mkdirSync(join(staging, EMBEDDED_FOLDER), { recursive: true });
  const embed = ({ entry, content }: Item): [string, string] => {
    const bytes = readFileSync(content as string);
    const name = Bun.SHA256.hash(bytes, "hex").slice(0, 2 * ID_BYTES);
    writeFileSync(join(staging, EMBEDDED_FOLDER, name), bytes);
    return [entry[0], name];
  };
  return Object.fromEntries(listItems(assets, new Map(), new Map()).map(embed));
}

export function listItems(
  tree: FileTree,
  made: ReadonlyMap<string, string | Uint8Array>,
  links: ReadonlyMap<string, string>,
): Item[] {
  const real = [...tree].map(([path, content]): Item => {
    const { size, mode } = statSync(content);
    return path.endsWith("/")
      ? { entry: [path, 0, 0o755] }
      : { entry: [path, size, mode & 0o100 ? 0o755 : 0o644], content };
  });
  const total = real.reduce((sum, { entry }) => sum + entry[1], 0);
  if (total > SIZE_LIMIT)
    throw new CliError(`the files to embed take ${formatSize(total)}; the limit is ${formatSize(SIZE_LIMIT)}`);
  return [
    ...real,
    ...[...made].map(
      ([path, data]): Item => ({ entry: [path, Buffer.byteLength(data), 0o644], content: Buffer.from(data) }),
    ),
    ...[...links].map(([path, target]): Item => ({ entry: [path, 0, 0o755, target] })),
  ];
}

/** Writes the archive that host/embedded/archive.ts reads. The quick check prefers the `needed` paths. */
export function embedArchive(items: readonly Item[], needed: readonly string[], staging: string): Unpacked {
  const fd = openSync(join(staging, EMBEDDED_FOLDER, UNPACKED), "w");
  const hash = createHash("sha256");
  const mentions = { startsWorkers: false, usesBunShell: false };
  const writeBlock = (bytes: Buffer): void => {
    mentions.startsWorkers ||= bytes.includes("worker_threads");
    mentions.usesBunShell ||=
      ["Bun.$", '"bun"', "'bun'"].some((text) => bytes.includes(text)) && BUN_SHELL.test(bytes.toString("latin1"));
    const packed = Bun.zstdCompressSync(bytes, { level: COMPRESSION });
    hash.update(bytes);
    writeFileSync(fd, new Uint8Array(Uint32Array.of(packed.length).buffer));
    writeFileSync(fd, packed);
  };
  try {
    writeFileSync(fd, Buffer.alloc(ID_BYTES));
    writeBlock(Buffer.from(JSON.stringify(items.map(({ entry }) => entry))));
    inBlocks(items, writeBlock);
    const id = hash.digest().subarray(0, ID_BYTES);
    writeSync(fd, id, 0, ID_BYTES, 0);

    const isProgram = ([path, , mode]: ArchiveEntry): boolean =>
      /\.(node|so|dylib|dll|exe)$/.test(path) || (mode & 0o100) > 0;
    const entries = items.map(({ entry }) => entry);
    const first = new Set(needed);
    const rank = (entry: ArchiveEntry): number => (first.has(entry[0]) ? 0 : entry[0].endsWith(".node") ? 1 : 2);
    const samples = entries.toSorted((a, b) => rank(a) - rank(b)).slice(0, SAMPLES);
    const hasPrograms = items.some(({ entry, content }) => content && isProgram(entry));
    const facts = { id: id.toString("hex"), ...mentions, hasPrograms };
    return { ...facts, samples: samples.map(([path, size]) => [path, size]) };
  } finally {
    closeSync(fd);
  }
}

/** For the `js` target. A link becomes a copy, since npm publishes none. */
export function writeFolder(items: readonly Item[], folder: string): void {
  mkdirSync(folder, { recursive: true });
  for (const { entry, content } of items) {
    const [path, , mode, target] = entry;
    mkdirSync(path.endsWith("/") ? join(folder, path) : dirname(join(folder, path)), { recursive: true });
    if (target) cpSync(join(folder, target), join(folder, path), { recursive: true });
    else if (content)
      writeFileSync(join(folder, path), typeof content === "string" ? readFileSync(content) : content, { mode });
  }
}

function inBlocks(items: readonly Item[], take: (block: Buffer) => void): void {
  const block = Buffer.alloc(BLOCK_SIZE);
  let filled = 0;
  for (const { entry, content } of items) {
    const fd = typeof content === "string" ? openSync(content, "r") : undefined;
    for (let done = 0; done < entry[1]; ) {
      const wanted = Math.min(entry[1] - done, BLOCK_SIZE - filled);
      const count =
        fd === undefined
          ? (content as Buffer).copy(block, filled, done, done + wanted)
          : readSync(fd, block, filled, wanted, done);
      if (count === 0) throw new CliError(`${content} changed while it was being embedded`);
      done += count;
      filled = (filled + count) % BLOCK_SIZE;
      if (filled === 0) take(block);
    }
    if (fd !== undefined) closeSync(fd);
    if (filled > 0 && endsBlock(entry)) {
      take(block.subarray(0, filled));
      filled = 0;
    }
  }
  if (filled > 0) take(block.subarray(0, filled));
}

/** The file alone decides, so that a change to one file leaves the later blocks as they were, and keeps an update small. */
function endsBlock([path, size]: ArchiveEntry): boolean {
  return Bun.hash.xxHash32(path) % USUAL_BLOCK < size;
}
