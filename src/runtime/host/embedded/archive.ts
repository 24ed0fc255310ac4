import { attempt } from "../../errors.ts";
import { findBytes } from "../files/read-write.ts";
import { fs, zlib } from "../process/node-builtins.ts";
import { isBun, ownImage } from "../process/runtime.ts";
import { viewEmbedded } from "./embedded-files.ts";

// The files to unpack are one embedded archive: the bytes of its id, and then blocks, each a length (32 bits,
// little-endian) and that many bytes of zstd. The first block is the index as JSON. The others are the files, end to end.

/** The archive's name among the embedded files, and the folder's name in the `js` target. */
export const UNPACKED = "files";
export const BLOCK_SIZE: number = 2 ** 20;

/** A file; a folder, if its path ends in a slash; or a link to the folder at `target`. */
export type ArchiveEntry = readonly [path: string, size: number, mode: number, target?: string];

export interface Archive {
  readonly entries: readonly ArchiveEntry[];
  /** Hands the next `size` bytes to `take`, in pieces that last only for the call. */
  read(size: number, take: (piece: Uint8Array) => void): void;
  close(): void;
}

export function openArchive(id: string): Archive {
  const marker = Buffer.from(id, "hex");
  const source = openInExecutable(marker) ?? openInMemory();
  let position = marker.length;
  let count = 0;
  const nextBlock = (): Buffer => {
    const length = source.read(position, 4).readUInt32LE(0);
    position += 4 + length;
    // This loop never yields, so the garbage collector must be called.
    if (isBun && ++count % 16 === 0) Bun.gc(true);
    return zlib().zstdDecompressSync(source.read(position - length, length), { chunkSize: BLOCK_SIZE + 64 });
  };
  let block = nextBlock();
  let at = block.length;
  return {
    entries: JSON.parse(block.toString()) as ArchiveEntry[],
    read(size, take) {
      for (let left = size; left > 0; ) {
        if (at === block.length) {
          // Node would let a hundred megabytes of blocks pile up before collecting them.
          if (!isBun) (block.buffer as ArrayBuffer).transfer(0);
          [block, at] = [nextBlock(), 0];
        }
        const piece = block.subarray(at, at + left);
        take(piece);
        at += piece.length;
        left -= piece.length;
      }
    },
    close: source.close,
  };
}

interface Source {
  read(position: number, length: number): Buffer;
  close(): void;
}

/** Reading the executable as a file keeps the archive out of memory. Mapped pages would stay there. */
function openInExecutable(marker: Buffer): Source | undefined {
  const fd = attempt(() => fs().openSync(ownImage(), "r"));
  if (fd === undefined) return undefined;
  const start = findBytes(fd, marker);
  if (start < 0) return void fs().closeSync(fd);
  let buffer = Buffer.allocUnsafe(2 * BLOCK_SIZE);
  return {
    read(position, length) {
      if (length > buffer.length) buffer = Buffer.allocUnsafe(length);
      return buffer.subarray(0, fs().readSync(fd, buffer, 0, length, start + position));
    },
    close: () => fs().closeSync(fd),
  };
}

function openInMemory(): Source {
  const bytes = viewEmbedded(UNPACKED);
  return { read: (position, length) => bytes.subarray(position, position + length), close() {} };
}
