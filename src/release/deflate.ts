import { availableParallelism } from "node:os";
import { promisify } from "node:util";
import { constants, crc32, deflateRaw } from "node:zlib";

const BLOCK = 2 ** 21;
/** An empty last block, which ends a deflate stream. */
const FINAL_BLOCK = Uint8Array.of(3, 0);

export interface Checksum {
  crc: number;
  size: number;
}

/**
 * Compresses to one deflate stream on every core. The input is cut at fixed offsets and the blocks are compressed apart,
 * so the bytes do not depend on the number of cores, and only a few blocks are in memory at a time.
 */
export async function* deflate(input: AsyncIterable<Uint8Array>, checksum: Checksum): AsyncGenerator<Uint8Array> {
  const pending: Promise<Buffer>[] = [];
  for await (const block of inBlocks(input)) {
    checksum.crc = crc32(block, checksum.crc);
    checksum.size += block.length;
    // A sync flush ends on a byte boundary without ending the stream, so blocks can simply follow each other.
    pending.push(promisify(deflateRaw)(block, { finishFlush: constants.Z_SYNC_FLUSH, chunkSize: BLOCK }));
    if (pending.length > Math.min(8, availableParallelism())) yield await (pending.shift() as Promise<Buffer>);
  }
  for (const block of pending) yield await block;
  yield FINAL_BLOCK;
}

async function* inBlocks(input: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  let chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of input) {
    chunks.push(chunk);
    size += chunk.length;
    while (size >= BLOCK) {
      const all = Buffer.concat(chunks);
      yield all.subarray(0, BLOCK);
      chunks = [all.subarray(BLOCK)];
      size -= BLOCK;
    }
  }
  if (size > 0) yield Buffer.concat(chunks);
}
