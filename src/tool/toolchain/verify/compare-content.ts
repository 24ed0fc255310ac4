import { isUtf8 } from "node:buffer";
import { CHUNK, type Content, chunksOf, isSameContent } from "./content.ts";
import { diffOfLines, diffOfTexts } from "./diff.ts";
import { findMismatch } from "./noise.ts";

/** In a `diff`, `-` is the source and `+` the build. `line` is counted from 1, and is known only in a text of ordinary size. */
export interface ContentDifference {
  readonly line?: number;
  readonly diff: readonly string[];
}

/** A longer text is compared in batches of the pieces that differ. */
const MAX_WHOLE_TEXT = 4e6;
const BATCH_SIZE = 2 ** 18;
/** A piece ends at a line break or, so that minified code and JSON have pieces too, after a statement or an object. */
const PIECE_END = /(?<=[\n;}])/;
/** Where noise shifts the bytes of a file, blocks of this size are looked for nearby. */
const BLOCK = 8;
const MAX_SHIFT = 1024;

/** Undefined if the build's content differs from the samples only where they differ from each other. */
export async function compareContent(
  samples: readonly Content[],
  build: Content,
): Promise<ContentDifference | undefined> {
  if (samples.some((sample) => isSameContent(sample, build))) return undefined;
  const all = [...samples, build];
  if (all.some(({ size }) => size > MAX_WHOLE_TEXT))
    return all.every(startsAsText) ? compareInBatches(samples, build) : compareBytes(samples, build);
  const bytes = all.map((each) => each.read(0, each.size));
  if (!bytes.every((each) => isUtf8(each) && !each.includes(0))) return compareBytes(samples, build);
  const texts = all.map(({ neutral }, at) => neutral(String(bytes[at])));
  return compareTexts(texts.slice(0, -1), texts.at(-1) as string);
}

export async function compareTexts(samples: readonly string[], build: string): Promise<ContentDifference | undefined> {
  const [first = ""] = samples;
  if (samples.every((sample) => sample === first)) return first === build ? undefined : diffOfTexts(first, build);
  const mismatch = findMismatch(samples, build);
  return mismatch && diffOfLines(first, mismatch);
}

function startsAsText(content: Content): boolean {
  return !content.read(0, CHUNK).includes(0);
}

async function compareInBatches(samples: readonly Content[], build: Content): Promise<ContentDifference | undefined> {
  const readers = [...samples, build].map(piecesOf);
  for (let isDone = false; !isDone; ) {
    const batch = readers.map((): string[] => []);
    for (let size = 0; size < BATCH_SIZE && !isDone; ) {
      const pieces = readers.map((reader): string | undefined => reader.next().value);
      isDone = pieces.every((piece) => piece === undefined);
      if (pieces.every((piece) => piece === pieces[0])) continue;
      for (const [run, piece] of pieces.entries())
        if (piece !== undefined) batch[run]?.push(piece.replace(/\n?$/, "\n"));
      size += Math.max(...pieces.map((piece) => piece?.length ?? 0));
    }
    const texts = batch.map((pieces) => pieces.join(""));
    const difference = await compareTexts(texts.slice(0, -1), texts.at(-1) as string);
    // The batch lacks the pieces in between, so it has no line numbers and no context.
    if (difference) return { diff: difference.diff.filter((line) => !line.startsWith(" ")) };
  }
  return undefined;
}

function* piecesOf(content: Content): Generator<string, undefined> {
  let rest = "";
  for (const chunk of chunksOf(content)) {
    // Latin-1 gives every byte a character of its own, wherever the chunk was cut.
    const pieces = content.neutral(rest + chunk.toString("latin1")).split(PIECE_END);
    rest = (pieces.at(-1) as string).length < CHUNK ? (pieces.pop() as string) : "";
    yield* pieces;
  }
  if (rest) yield rest;
}

function compareBytes(samples: readonly Content[], build: Content): ContentDifference | undefined {
  const sizes = samples.map(({ size }) => size);
  const [least, most] = [Math.min(...sizes), Math.max(...sizes)];
  const slack = least === most ? 0 : most - least + BLOCK;
  if (build.size < least - slack || build.size > most + slack)
    return { diff: [`-${sizes[0]} bytes`, `+${build.size} bytes`] };
  const offset = findLostBytes(samples, build, Math.min(2 * slack, MAX_SHIFT));
  if (offset === undefined) return undefined;
  const show = (content: Content): string => `at byte ${offset}: ${content.read(offset, 2 * BLOCK).toString("hex")}`;
  return { diff: [`-${show(samples[0] as Content)}`, `+${show(build)}`] };
}

/** The offset of the first bytes that every sample has within `shift` of one place, and that the build lacks there. */
function findLostBytes(samples: readonly Content[], build: Content, shift: number): number | undefined {
  const [first, ...others] = samples as [Content, ...Content[]];
  const step = shift === 0 ? 1 : BLOCK;
  for (let offset = 0; offset < first.size; offset += CHUNK) {
    const [chunk, start] = [first.read(offset, CHUNK), Math.max(0, offset - shift)];
    const around = (content: Content): Buffer => content.read(start, offset - start + CHUNK + shift);
    const [ours, theirs] = [around(build), others.map(around)];
    if (shift === 0 ? ours.equals(chunk) : ours.includes(chunk)) continue;
    for (let at = 0; at + step <= chunk.length; at += step) {
      const place = offset - start + at;
      const isIn = (bytes: Buffer): boolean =>
        shift === 0
          ? bytes[at] === chunk[at]
          : bytes.subarray(Math.max(0, place - shift), place + step + shift).includes(chunk.subarray(at, at + step));
      // An address or a clock varies in its low bytes at every run, and in the byte above them only now and then.
      const varies = (index: number): boolean => theirs.some((bytes) => bytes[index] !== chunk[index]);
      const isCarry = (): boolean =>
        shift === 0 &&
        [1, 2, 3].every((back) => varies(at - back)) &&
        Math.abs((ours[at] ?? 0) - (chunk[at] ?? 0)) === 1;
      if (!isIn(ours) && theirs.every(isIn) && !isCarry()) return offset + at;
    }
  }
  return undefined;
}
