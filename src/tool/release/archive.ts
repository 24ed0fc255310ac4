import { createHash } from "node:crypto";
import { closeSync, createReadStream, openSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { promisify } from "node:util";
import { constants, crc32, deflateRaw } from "node:zlib";
import { Zip, type ZipInputFile } from "fflate";
import { Header } from "tar/header";
import { Pax } from "tar/pax";
import { writeAll } from "../../runtime/host/files/read-write.ts";
import type { Progress } from "../../runtime/host/output/progress.ts";
import { type Block, cutBlocks, hashBlock, nextDictionary } from "../../runtime/install/blocks.ts";

// Times, owners and modes are fixed, so the same files always give the same archive.

export type ArchiveEntry = { readonly name: string; readonly executable?: boolean } & (
  | { readonly file: string }
  | { readonly text: string; readonly linkTo?: string }
);

export interface Archive {
  readonly sha256: string;
  readonly size: number;
  /** The blocks of the first entry, which lie end to end from `offset`. */
  readonly blocks: readonly Block[];
  readonly offset: number;
}

type Put = (bytes: Uint8Array) => void;
/** Deflates `input` into `put`, and notes where the first entry's blocks go. */
type Pack = (input: AsyncIterable<Uint8Array>, checksum: Checksum, put: Put, isMapped?: boolean) => Promise<void>;

const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3);
const TAR_BLOCK = 512;
const UNIX = 3;

export function writeTarGz(entries: readonly ArchiveEntry[], file: string, progress?: Progress): Promise<Archive> {
  const read = reader(entries, progress);
  async function* header(entry: ArchiveEntry): AsyncGenerator<Uint8Array> {
    const fields = new Header({
      path: entry.name,
      ...("linkTo" in entry ? { type: "SymbolicLink", linkpath: entry.linkTo } : { type: "File" }),
      mode: modeOf(entry),
      uid: 0,
      gid: 0,
      size: sizeOf(entry),
      mtime: new Date("2000-01-01T00:00:00Z"),
    });
    if (fields.encode()) yield new Pax({ path: entry.name }).encode();
    yield fields.block as Buffer;
  }
  async function* afterFirst(): AsyncGenerator<Uint8Array> {
    for (const entry of entries) {
      if (entry !== entries[0]) {
        yield* header(entry);
        yield* read(entry);
      }
      yield new Uint8Array(-sizeOf(entry) & (TAR_BLOCK - 1));
    }
    yield new Uint8Array(2 * TAR_BLOCK);
  }
  return writeArchive(file, async (put, pack) => {
    const first = entries[0] as ArchiveEntry;
    const checksum: Checksum = { crc: 0, size: 0 };
    put(GZIP_HEADER);
    await pack(header(first), checksum, put);
    await pack(read(first), checksum, put, true);
    await pack(afterFirst(), checksum, put);
    put(FINAL_BLOCK);
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(checksum.crc, 0);
    trailer.writeUInt32LE(checksum.size % 2 ** 32, 4);
    put(trailer);
  });
}

export function writeZip(entries: readonly ArchiveEntry[], file: string, progress?: Progress): Promise<Archive> {
  const read = reader(entries, progress);
  return writeArchive(file, async (put, pack) => {
    const zip = new Zip((error, chunk) => {
      if (error) throw error;
      put(chunk);
    });
    for (const entry of entries) {
      // Zip keeps local time, so a local date gives the same bytes in every time zone.
      const attributes = { os: UNIX, attrs: (0o100000 | modeOf(entry)) << 16, mtime: new Date(2000, 0, 1) };
      const member: ZipInputFile = { filename: entry.name, compression: 8, crc: 0, size: 0, ...attributes };
      const add = (bytes: Uint8Array, isLast = false): void =>
        member.ondata?.(null, bytes as Uint8Array<ArrayBuffer>, isLast);
      zip.add(member);
      await pack(read(entry), member, add, entry === entries[0]);
      add(FINAL_BLOCK, true);
    }
    zip.end();
  });
}

function reader(
  entries: readonly ArchiveEntry[],
  progress?: Progress,
): (entry: ArchiveEntry) => AsyncGenerator<Uint8Array> {
  const total = entries.reduce((sum, entry) => sum + sizeOf(entry), 0);
  let done = 0;
  return async function* read(entry) {
    for await (const chunk of "file" in entry
      ? createReadStream(entry.file, { highWaterMark: 2 ** 20 })
      : [Buffer.from(entry.text)]) {
      done += chunk.length;
      progress?.advance(done, total);
      yield chunk as Uint8Array;
    }
  };
}

async function writeArchive(file: string, fill: (put: Put, pack: Pack) => Promise<void>): Promise<Archive> {
  const fd = openSync(file, "w");
  const hash = createHash("sha256");
  const blocks: Block[] = [];
  let [size, offset] = [0, 0];
  const write: Put = (bytes) => {
    hash.update(bytes);
    size += writeAll(fd, bytes);
  };
  const pack: Pack = async (input, checksum, put, isMapped) => {
    for await (const [bytes, block] of deflate(input, checksum)) {
      put(bytes);
      if (isMapped && blocks.push(block) === 1) offset = size - bytes.length;
    }
  };
  await fill(write, pack).finally(() => closeSync(fd));
  return { sha256: hash.digest("hex"), size, blocks, offset };
}

function sizeOf(entry: ArchiveEntry): number {
  return "file" in entry ? statSync(entry.file).size : Buffer.byteLength(entry.text);
}

function modeOf({ executable }: ArchiveEntry): number {
  return executable ? 0o755 : 0o644;
}

const FINAL_BLOCK: Uint8Array = Uint8Array.of(3, 0);
const BLOCKS_PER_CORE = 16;

interface Checksum {
  crc: number;
  size: number;
}

/**
 * Compresses on every core, to a part of a deflate stream. Each block is packed by itself, so the bytes do not depend on
 * the number of cores, and an update can unpack any one of them.
 */
export async function* deflate(
  input: AsyncIterable<Uint8Array>,
  checksum: Checksum,
): AsyncGenerator<readonly [bytes: Uint8Array, block: Block]> {
  const pending: ReturnType<typeof pack>[] = [];
  const inFlight = BLOCKS_PER_CORE * Math.min(8, availableParallelism());
  let dictionary: Uint8Array | undefined;
  for await (const block of cutBlocks(input)) {
    checksum.crc = crc32(block, checksum.crc);
    checksum.size += block.length;
    pending.push(pack(block, dictionary));
    dictionary = nextDictionary(dictionary, block);
    if (pending.length > inFlight) yield await (pending.shift() as ReturnType<typeof pack>);
  }
  for (const block of pending) yield await block;
}

async function pack(block: Uint8Array, dictionary: Uint8Array | undefined): Promise<readonly [Uint8Array, Block]> {
  // A sync flush ends on a byte boundary without ending the stream, so blocks can simply follow each other.
  const options = { finishFlush: constants.Z_SYNC_FLUSH, chunkSize: 2 ** 16, ...(dictionary && { dictionary }) };
  const bytes = await promisify(deflateRaw)(block, options);
  return [bytes, { hash: hashBlock(block), size: block.length, packed: bytes.length }];
}
