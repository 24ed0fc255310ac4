import { crypto } from "../host/process/node-builtins.ts";

// A binary is cut into blocks at places that its content picks, so an insertion changes only one block. Installed binaries
// cut themselves by these numbers and read this map, so a change to either needs a new field in release.json.
//
// The blocks, of about 25 kB, lie end to end in the archive from release.json's `offset`, and each is deflated by itself. The
// map, a `.blocks` file, has 12 bytes for each block: the start of its SHA-256, its size and its packed size.

const MIN_BYTES = 2 ** 13;
/** Even when deflate makes it grow, a block's size fits 16 bits. */
const MAX_BYTES = 65_000;
const BOUNDARY_BITS = 14;
const HASH_BYTES = 8;
const ENTRY_BYTES = HASH_BYTES + 4;

/** How far back deflate looks. A block is packed with this much of what precedes it as its dictionary. */
const WINDOW = 2 ** 15;

export interface Block {
  /** The start of the block's SHA-256, in hex. The whole binary is checked in the end. */
  readonly hash: string;
  readonly size: number;
  readonly packed: number;
}

/** Cuts a stream by a rolling gear hash of its last 32 bytes. */
export async function* cutBlocks(input: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const gear = Int32Array.from({ length: 256 }, (_, byte) =>
    crypto().createHash("sha256").update(Uint8Array.of(byte)).digest().readInt32LE(0),
  );
  let rest: Uint8Array = new Uint8Array();
  const take = (): Uint8Array => {
    const block = rest.subarray(0, firstBoundary(rest, gear));
    rest = rest.subarray(block.length);
    return block;
  };
  for await (const chunk of input) {
    rest = Buffer.concat([rest, chunk]);
    while (rest.length >= MAX_BYTES) yield take();
  }
  while (rest.length > 0) yield take();
}

export function hashBlock(bytes: Uint8Array): string {
  return crypto().createHash("sha256").update(bytes).digest().toString("hex", 0, HASH_BYTES);
}

/** The dictionary for the block after `block`, which had `dictionary`. */
export function nextDictionary(dictionary: Uint8Array | undefined, block: Uint8Array): Uint8Array {
  return Buffer.concat([dictionary ?? new Uint8Array(), block.subarray(-WINDOW)]).subarray(-WINDOW);
}

/** For each block in order: its hash, its size and its packed size, little-endian. */
export function writeBlockMap(blocks: readonly Block[]): Buffer {
  const map = Buffer.alloc(blocks.length * ENTRY_BYTES);
  for (const [index, { hash, size, packed }] of blocks.entries()) {
    map.write(hash, index * ENTRY_BYTES, "hex");
    map.writeUInt16LE(size, index * ENTRY_BYTES + HASH_BYTES);
    map.writeUInt16LE(packed, index * ENTRY_BYTES + HASH_BYTES + 2);
  }
  return map;
}

export function readBlockMap(map: Buffer): Block[] {
  return Array.from({ length: map.length / ENTRY_BYTES }, (_, index) => {
    const sizes = index * ENTRY_BYTES + HASH_BYTES;
    return {
      hash: map.toString("hex", sizes - HASH_BYTES, sizes),
      size: map.readUInt16LE(sizes),
      packed: map.readUInt16LE(sizes + 2),
    };
  });
}

function firstBoundary(bytes: Uint8Array, gear: Int32Array): number {
  const end = Math.min(bytes.length, MAX_BYTES);
  let hash = 0;
  for (let at = MIN_BYTES; at < end; at++) {
    hash = ((hash << 1) + (gear[bytes[at] as number] as number)) | 0;
    if (hash >>> (32 - BOUNDARY_BITS) === 0) return at + 1;
  }
  return end;
}
