import { availableParallelism } from "node:os";
import { promisify } from "node:util";
import { constants, crc32, deflateRaw } from "node:zlib";
import { type Block, cutBlocks, hashBlock, nextDictionary } from "../../runtime/install/blocks.ts";

export const FINAL_BLOCK: Uint8Array = Uint8Array.of(3, 0);
const BLOCKS_PER_CORE = 16;

export interface Checksum {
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
