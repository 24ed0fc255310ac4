import { closeSync, createReadStream, openSync, readSync } from "node:fs";
import { constants, inflateRawSync } from "node:zlib";
import { attempt, CliError } from "../errors.ts";
import { writeAll } from "../host/files/read-write.ts";
import { formatSize, printStatus, withProgress } from "../host/output/progress.ts";
import { crypto } from "../host/process/node-builtins.ts";
import { type Block, cutBlocks, hashBlock, nextDictionary, readBlockMap } from "./blocks.ts";
import { download, downloadSmall } from "./download.ts";
import type { BlockMap, ReleaseAsset } from "./release-file.ts";
import type { ReleaseSource } from "./release-source.ts";

const MAP_LIMIT = 2 ** 23;
/** Up to this many bytes, downloading blocks that are already here is quicker than making another request. */
const SMALL_GAP = 2 ** 14;
const MAX_REQUESTS = 24;
/** Past this share of the archive, a failure near the end would cost more than the attempt can save. */
const MAX_SHARE = 1 / 3;

export interface UpdateJob {
  readonly source: ReleaseSource;
  readonly title: string;
  readonly folder: string;
  readonly asset: ReleaseAsset;
  /** The installed binary, and the path at which to make the new one. */
  readonly installed: string;
  readonly staged: string;
  readonly traffic: { bytes: number };
}

/**
 * A block of the new binary, with its offset in the archive and, if the installed binary has the block, its offset there.
 */
interface MappedBlock extends Block {
  readonly at: number;
  readonly local: number | undefined;
}

/** The blocks from index `first` up to, but not including, `end`. */
interface Span {
  readonly first: number;
  end: number;
}

/**
 * Makes the new binary from the installed binary's blocks, and from ranges of the archive for the other blocks. Returns
 * false if too much has changed, or if the server sent the whole archive, which then goes to `takeArchive`.
 */
export async function fetchDelta(
  update: UpdateJob,
  map: BlockMap,
  takeArchive: (body: AsyncIterable<Uint8Array>) => Promise<void>,
): Promise<boolean> {
  const { source, title, folder, asset, traffic } = update;
  const pieces = await withProgress(`Comparing with ${title}`, () => mapBlocks(update, map));
  const rangeOf = (first: number, end: number): { start: number; end: number } => {
    const last = pieces[end - 1] as MappedBlock;
    return { start: (pieces[first] as MappedBlock).at, end: last.at + last.packed };
  };
  const spans = missingSpans(pieces);
  const total = spans
    .map(({ first, end }) => rangeOf(first, end))
    .reduce((sum, { start, end }) => sum + end - start, 0);
  if (total > asset.size * MAX_SHARE) return false;

  const binary = new BinaryWriter(pieces, update);
  const shortcut = {};
  return withProgress(`Downloading what changed (${formatSize(total)})`, async (progress) => {
    for (const { first, end } of spans) {
      binary.copyUpTo(first);
      const consume = async (body: AsyncIterable<Uint8Array>, isWhole: boolean): Promise<boolean> => {
        if (isWhole) {
          printStatus("Taking the whole archive instead: the server does not answer range requests");
          return takeArchive(body).then(() => false);
        }
        let rest: Uint8Array = new Uint8Array();
        for await (const chunk of body) {
          traffic.bytes += chunk.length;
          progress.advance(traffic.bytes - map.size, total);
          rest = binary.unpack(Buffer.concat([rest, chunk]), end);
          if (binary.next === end && rest.length > 0) throw new CliError("the server sent more than was asked for");
        }
        if (binary.next < end) throw new Error("it ended early");
        return true;
      };
      const part = { size: asset.size, range: () => rangeOf(binary.next, end), shortcut };
      if (!(await download(source, `${folder}/${asset.file}`, consume, part))) return false;
    }
    binary.copyUpTo(pieces.length);
    if (binary.digest() !== map.binarySha256) throw new CliError("the result does not match release.json");
    return true;
  }).finally(() => binary.close());
}

async function mapBlocks({ source, folder, installed, traffic }: UpdateJob, map: BlockMap): Promise<MappedBlock[]> {
  const bytes = await downloadSmall(source, `${folder}/${map.file}`, Math.min(map.size, MAP_LIMIT));
  traffic.bytes += bytes.length;
  if (crypto().createHash("sha256").update(bytes).digest("hex") !== map.sha256)
    throw new CliError(`the checksum of ${map.file} does not match release.json`);

  const places = new Map<string, number>();
  let position = 0;
  for await (const block of cutBlocks(createReadStream(installed, { highWaterMark: 2 ** 18 }))) {
    source.signal.throwIfAborted();
    places.set(hashBlock(block), position);
    position += block.length;
  }
  let at = map.offset;
  return readBlockMap(bytes).map((block) => {
    at += block.packed;
    return { ...block, at: at - block.packed, local: places.get(block.hash) };
  });
}

/** The spans of blocks to download, joined across the smallest gaps until few requests are left. */
function missingSpans(pieces: readonly MappedBlock[]): Span[] {
  for (let gap = SMALL_GAP; ; gap *= 2) {
    const spans: Span[] = [];
    for (const [index, { local, at }] of pieces.entries()) {
      if (local !== undefined) continue;
      const last = spans.at(-1);
      if (last && at - (pieces[last.end] as MappedBlock).at <= gap) last.end = index + 1;
      else spans.push({ first: index, end: index + 1 });
    }
    if (spans.length <= MAX_REQUESTS) return spans;
  }
}

class BinaryWriter {
  next = 0;
  readonly #pieces: readonly MappedBlock[];
  readonly #from: number;
  readonly #to: number;
  readonly #hash = crypto().createHash("sha256");
  readonly #buffer = Buffer.alloc(2 ** 16);
  #dictionary: Uint8Array | undefined;

  constructor(pieces: readonly MappedBlock[], { installed, staged }: UpdateJob) {
    this.#pieces = pieces;
    this.#from = openSync(installed, "r");
    this.#to = openSync(staged, "w");
  }

  copyUpTo(end: number): void {
    for (const { size, local = 0 } of this.#pieces.slice(this.next, end))
      this.#append(this.#buffer.subarray(0, readSync(this.#from, this.#buffer, 0, size, local)));
  }

  /** Inflates the blocks before `end` that `bytes` holds completely, and returns the remaining bytes. */
  unpack(bytes: Uint8Array, end: number): Uint8Array {
    let rest = bytes;
    for (const { hash, size, packed } of this.#pieces.slice(this.next, end)) {
      if (rest.length < packed) break;
      const block = this.#inflate(rest.subarray(0, packed), size);
      if (!block || hashBlock(block) !== hash) throw new CliError("a block of the archive is damaged");
      this.#append(block);
      rest = rest.subarray(packed);
    }
    return rest;
  }

  digest(): string {
    return this.#hash.digest("hex");
  }

  close(): void {
    closeSync(this.#from);
    closeSync(this.#to);
  }

  #inflate(packed: Uint8Array, size: number): Uint8Array | undefined {
    const dictionary = this.#dictionary && { dictionary: this.#dictionary };
    return attempt(() =>
      inflateRawSync(packed, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: size, ...dictionary }),
    );
  }

  #append(block: Uint8Array): void {
    writeAll(this.#to, block);
    this.#hash.update(block);
    this.#dictionary = nextDictionary(this.#dictionary, block);
    this.next++;
  }
}
