import { createHash } from "node:crypto";

// Apple Silicon kills a program that has no signature. An ad-hoc one, which is only a list of page hashes, is enough.
// The layout is that of Apple's <mach-o/loader.h> and <kern/cs_blobs.h>. Load commands are little-endian, signatures big.

const HEADER = 32;
const SEGMENT = 0x19;
const CODE_SIGNATURE = 0x1d;
const SUPER_BLOB = 0xfade0cc0;
const CODE_DIRECTORY = 0xfade0c02;
const SHA256 = 2;
const PAGE_BITS = 12;
const DIRECTORY_SIZE = 88;

interface LoadCommand {
  readonly kind: number;
  readonly at: number;
}

/** Whether the file has a signature whose hashes match all of its code. */
export function hasValidSignature(file: Buffer): boolean {
  try {
    const command = loadCommands(file).find(({ kind }) => kind === CODE_SIGNATURE);
    const start = command ? file.readUInt32LE(command.at + 8) : 0;
    if (!command || file.readUInt32BE(start) !== SUPER_BLOB) return false;
    const blobs = Array.from({ length: file.readUInt32BE(start + 8) }, (_, index) =>
      file.subarray(start + file.readUInt32BE(start + 16 + index * 8)),
    );
    const directory = blobs.find((blob) => blob.readUInt32BE(0) === CODE_DIRECTORY && blob[37] === SHA256);
    if (!directory || directory.readUInt32BE(32) !== start) return false;
    const hashes = pageHashes(file.subarray(0, start), directory.readUInt8(39));
    return (
      hashes.length === directory.readUInt32BE(28) * 32 &&
      hashes.equals(directory.subarray(directory.readUInt32BE(16)).subarray(0, hashes.length))
    );
  } catch {
    return false;
  }
}

/** Returns the file with an ad-hoc signature in place of any that it had. */
export function signAdHoc(file: Buffer, identifier: string): Buffer {
  const commands = loadCommands(file);
  const segment = (name: string): number => {
    const found = commands.find(
      ({ kind, at }) => kind === SEGMENT && file.toString("latin1", at + 8, at + 9 + name.length) === `${name}\0`,
    );
    if (!found) throw new Error(`it has no ${name} segment`);
    return found.at;
  };
  const [text, linkEdit] = [segment("__TEXT"), segment("__LINKEDIT")];
  const linkEditStart = Number(file.readBigUInt64LE(linkEdit + 40));
  const existing = commands.find(({ kind }) => kind === CODE_SIGNATURE);
  const end = existing
    ? file.readUInt32LE(existing.at + 8)
    : linkEditStart + Number(file.readBigUInt64LE(linkEdit + 48));
  const code = Buffer.alloc(roundUp(end, 16));
  file.copy(code, 0, 0, end);

  const command = existing?.at ?? appendCommand(code, text);
  const name = Buffer.from(`${identifier}\0`);
  const pages = Math.ceil(code.length / 2 ** PAGE_BITS);
  const directorySize = DIRECTORY_SIZE + name.length + pages * 32;
  const size = roundUp(20 + directorySize, 16);
  for (const [index, word] of [CODE_SIGNATURE, 16, code.length, size].entries())
    code.writeUInt32LE(word, command + index * 4);
  code.writeBigUInt64LE(BigInt(roundUp(code.length + size - linkEditStart, 0x4000)), linkEdit + 32);
  code.writeBigUInt64LE(BigInt(code.length + size - linkEditStart), linkEdit + 48);

  const signature = Buffer.alloc(size);
  const superBlob = [SUPER_BLOB, 20 + directorySize, 1, 0, 20];
  // Version 0x20400, flagged as ad hoc; then where the hashes and the name are, and how many hashes cover how much.
  const directory = [
    CODE_DIRECTORY,
    directorySize,
    0x20400,
    0x2,
    DIRECTORY_SIZE + name.length,
    DIRECTORY_SIZE,
    0,
    pages,
    code.length,
  ];
  for (const [index, word] of [...superBlob, ...directory].entries()) signature.writeUInt32BE(word, index * 4);
  signature.set([32, SHA256, 0, PAGE_BITS], 20 + 36);
  // The executable segment's start and size, and the flag of a main binary.
  const executable = [code.readBigUInt64LE(text + 40), code.readBigUInt64LE(text + 48), 1n];
  for (const [index, value] of executable.entries()) signature.writeBigUInt64BE(value, 20 + 64 + index * 8);
  signature.set(Buffer.concat([name, pageHashes(code, PAGE_BITS)]), 20 + DIRECTORY_SIZE);
  return Buffer.concat([code, signature]);
}

function loadCommands(file: Buffer): LoadCommand[] {
  const commands: LoadCommand[] = [];
  for (let at = HEADER; commands.length < file.readUInt32LE(16); at += file.readUInt32LE(at + 4))
    commands.push({ kind: file.readUInt32LE(at), at });
  return commands;
}

/** Makes room for one more 16-byte load command, in the padding before the first section. */
function appendCommand(code: Buffer, textSegment: number): number {
  const at = HEADER + code.readUInt32LE(20);
  if (at + 16 > code.readUInt32LE(textSegment + 72 + 48)) throw new Error("its header has no room for a signature");
  code.writeUInt32LE(code.readUInt32LE(16) + 1, 16);
  code.writeUInt32LE(code.readUInt32LE(20) + 16, 20);
  return at;
}

function pageHashes(code: Buffer, bits: number): Buffer {
  const page = 2 ** bits;
  const hash = (_: unknown, index: number): Buffer =>
    createHash("sha256")
      .update(code.subarray(index * page, (index + 1) * page))
      .digest();
  return Buffer.concat(Array.from({ length: Math.ceil(code.length / page) }, hash));
}

function roundUp(value: number, step: number): number {
  return Math.ceil(value / step) * step;
}
