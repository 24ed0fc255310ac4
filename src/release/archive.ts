import { createHash } from "node:crypto";
import { closeSync, createReadStream, openSync, statSync } from "node:fs";
import { Zip, type ZipInputFile } from "fflate";
import { Header } from "tar/header";
import { Pax } from "tar/pax";
import { writeAll } from "../host/files/read-write.ts";
import type { Progress } from "../host/output/progress.ts";
import { type Checksum, deflate } from "./deflate.ts";

// Times, owners and modes are fixed, so the same files always give the same archive.

export type ArchiveEntry = { readonly name: string; readonly executable?: boolean } & (
  | { readonly file: string }
  | { readonly text: string }
);

interface Digest {
  readonly sha256: string;
  readonly size: number;
}

const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3);
const TAR_BLOCK = 512;
const UNIX = 3;

export function writeTarGz(entries: readonly ArchiveEntry[], file: string, progress?: Progress): Promise<Digest> {
  const read = reader(entries, progress);
  async function* tar(): AsyncGenerator<Uint8Array> {
    for (const entry of entries) {
      const size = sizeOf(entry);
      const header = new Header({
        path: entry.name,
        type: "File",
        mode: modeOf(entry),
        uid: 0,
        gid: 0,
        size,
        mtime: new Date("2000-01-01T00:00:00Z"),
      });
      if (header.encode()) yield new Pax({ path: entry.name }).encode();
      yield header.block as Buffer;
      yield* read(entry);
      yield new Uint8Array(-size & (TAR_BLOCK - 1));
    }
    yield new Uint8Array(2 * TAR_BLOCK);
  }
  return writeHashed(file, async (put) => {
    const checksum: Checksum = { crc: 0, size: 0 };
    put(GZIP_HEADER);
    for await (const block of deflate(tar(), checksum)) put(block);
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(checksum.crc, 0);
    trailer.writeUInt32LE(checksum.size % 2 ** 32, 4);
    put(trailer);
  });
}

export function writeZip(entries: readonly ArchiveEntry[], file: string, progress?: Progress): Promise<Digest> {
  const read = reader(entries, progress);
  return writeHashed(file, async (put) => {
    const zip = new Zip((error, chunk) => {
      if (error) throw error;
      put(chunk);
    });
    for (const entry of entries) {
      // Zip keeps local time, so a local date gives the same bytes in every time zone.
      const attributes = { os: UNIX, attrs: (0o100000 | modeOf(entry)) << 16, mtime: new Date(2000, 0, 1) };
      const member: ZipInputFile = { filename: entry.name, compression: 8, crc: 0, size: 0, ...attributes };
      zip.add(member);
      for await (const block of deflate(read(entry), member))
        member.ondata?.(null, block as Uint8Array<ArrayBuffer>, false);
      member.ondata?.(null, new Uint8Array(), true);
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

async function writeHashed(file: string, fill: (put: (bytes: Uint8Array) => void) => Promise<void>): Promise<Digest> {
  const fd = openSync(file, "w");
  const hash = createHash("sha256");
  let size = 0;
  try {
    await fill((bytes) => {
      hash.update(bytes);
      size += writeAll(fd, bytes);
    });
  } finally {
    closeSync(fd);
  }
  return { sha256: hash.digest("hex"), size };
}

function sizeOf(entry: ArchiveEntry): number {
  return "file" in entry ? statSync(entry.file).size : Buffer.byteLength(entry.text);
}

function modeOf({ executable }: ArchiveEntry): number {
  return executable ? 0o755 : 0o644;
}
