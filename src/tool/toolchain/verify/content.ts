import { closeSync, openSync, readSync, statSync } from "node:fs";

/** What a run printed or wrote. A file is read a piece at a time, so that its size costs no memory. */
export interface Content {
  readonly size: number;
  /** Gives fewer bytes at the end. */
  read(offset: number, length: number): Buffer;
  /** Replaces in a text the paths that only say where the program lies. */
  readonly neutral: (text: string) => string;
}

export const CHUNK: number = 2 ** 16;

export function contentOfBytes(bytes: Buffer, neutral: Content["neutral"] = (text) => text): Content {
  return { size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length), neutral };
}

export function contentOfFile(file: string, neutral: Content["neutral"]): Content {
  const { size } = statSync(file);
  const read = (offset: number, length: number): Buffer => {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - offset)));
    const fd = openSync(file, "r");
    const count = readSync(fd, bytes, 0, bytes.length, offset);
    closeSync(fd);
    return bytes.subarray(0, count);
  };
  return { size, read, neutral };
}

export function* chunksOf(content: Content, start = 0, end: number = content.size): Generator<Buffer> {
  for (let offset = start; offset < end; offset += CHUNK) yield content.read(offset, Math.min(CHUNK, end - offset));
}

export function isSameContent(ours: Content, theirs: Content): boolean {
  if (ours.size !== theirs.size) return false;
  for (let offset = 0; offset < ours.size; offset += CHUNK)
    if (!ours.read(offset, CHUNK).equals(theirs.read(offset, CHUNK))) return false;
  return true;
}
