import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { CliError, messageOf } from "../../../runtime/errors.ts";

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
const HARDENED = 0x10000;
/** The other blobs of a signature. Each blob's hash lies that many slots before the first page's hash. */
export const SLOTS = { requirements: 2, entitlements: 5, derEntitlements: 7 } as const;

interface LoadCommand {
  readonly kind: number;
  readonly at: number;
}

/** Replaces a macOS binary's signature, since neither Bun's nor pkg's keeps the entitlements. */
export function signForMacOS(file: string, identifier: string): void {
  try {
    writeFileSync(file, signAdHoc(readFileSync(file), identifier));
  } catch (error) {
    throw new CliError(`the binary could not be signed: ${messageOf(error)}`);
  }
}

export function readSignature(file: Buffer): { start: number; blobs: Map<number, Buffer> } {
  const command = loadCommands(file).find(({ kind }) => kind === CODE_SIGNATURE);
  const start = command ? file.readUInt32LE(command.at + 8) : 0;
  const count = file.readUInt32BE(start) === SUPER_BLOB ? file.readUInt32BE(start + 8) : 0;
  const blobs = Array.from({ length: count }, (_, index) => {
    const at = start + file.readUInt32BE(start + 16 + index * 8);
    return [file.readUInt32BE(start + 12 + index * 8), file.subarray(at, at + file.readUInt32BE(at + 4))] as const;
  });
  return { start, blobs: new Map(blobs) };
}

/** Whether the file has a signature whose hashes match all of its code and its entitlements. */
export function hasValidSignature(file: Buffer): boolean {
  try {
    const { start, blobs } = readSignature(file);
    const directory = [...blobs.values()].find(
      (blob) => blob.readUInt32BE(0) === CODE_DIRECTORY && blob[37] === SHA256,
    );
    if (!directory || directory.readUInt32BE(32) !== start) return false;
    const first = directory.readUInt32BE(16);
    const holds = (at: number, hashes: Buffer): boolean => hashes.equals(directory.subarray(at, at + hashes.length));
    const hashes = pageHashes(file.subarray(0, start), directory.readUInt8(39));
    return (
      hashes.length === directory.readUInt32BE(28) * 32 &&
      holds(first, hashes) &&
      Object.values(SLOTS).every(
        (slot) => !blobs.has(slot) || holds(first - slot * 32, sha256(blobs.get(slot) as Buffer)),
      )
    );
  } catch {
    return false;
  }
}

/** Whether the signature turns on the hardened runtime, but does not let the engine compile. */
export function forbidsJit(file: Buffer): boolean {
  const { blobs } = readSignature(file);
  const isHardened = ((blobs.get(0)?.readUInt32BE(12) ?? 0) & HARDENED) !== 0;
  return isHardened && !blobs.get(SLOTS.entitlements)?.includes("com.apple.security.cs.allow-jit");
}

/** Returns the file with an ad-hoc signature and the runtimes' entitlements, in place of any that it had. */
function signAdHoc(file: Buffer, identifier: string): Buffer {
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
  const others = new Map<number, Buffer>([
    [SLOTS.requirements, blob(0xfade0c01, Buffer.alloc(4))],
    [SLOTS.entitlements, blob(0xfade7171, entitlementsAsXml())],
    [SLOTS.derEntitlements, blob(0xfade7172, entitlementsAsDer())],
  ]);
  const firstHash = DIRECTORY_SIZE + name.length + SLOTS.derEntitlements * 32;
  const directory = Buffer.alloc(firstHash + pages * 32);
  const blobs = new Map([[0, directory], ...others]);
  // The size is part of the code that is hashed, so it is needed before the directory is filled.
  const size = roundUp(superBlob(blobs).length, 16);
  for (const [index, word] of [CODE_SIGNATURE, 16, code.length, size].entries())
    code.writeUInt32LE(word, command + index * 4);
  code.writeBigUInt64LE(BigInt(roundUp(code.length + size - linkEditStart, 0x4000)), linkEdit + 32);
  code.writeBigUInt64LE(BigInt(code.length + size - linkEditStart), linkEdit + 48);

  // Version 0x20400, flagged as ad hoc; then where the hashes and the name are, and how many hashes cover how much.
  const fields = [0x20400, 0x2, firstHash, DIRECTORY_SIZE, SLOTS.derEntitlements, pages, code.length];
  directory.set(words([CODE_DIRECTORY, directory.length, ...fields]));
  directory.set([32, SHA256, 0, PAGE_BITS], 36);
  // The executable segment's start and size, and the flag of a main binary.
  const executable = [code.readBigUInt64LE(text + 40), code.readBigUInt64LE(text + 48), 1n];
  for (const [index, value] of executable.entries()) directory.writeBigUInt64BE(value, 64 + index * 8);
  directory.set(name, DIRECTORY_SIZE);
  for (const [slot, bytes] of others) directory.set(sha256(bytes), firstHash - slot * 32);
  directory.set(pageHashes(code, PAGE_BITS), firstHash);
  return Buffer.concat([code, superBlob(blobs)], code.length + size);
}

function superBlob(blobs: ReadonlyMap<number, Buffer>): Buffer {
  let end = 12 + blobs.size * 8;
  const index = [...blobs].flatMap(([slot, { length }]) => {
    end += length;
    return [slot, end - length];
  });
  return blob(SUPER_BLOB, Buffer.concat([words([blobs.size, ...index]), ...blobs.values()]));
}

function blob(magic: number, content: Buffer): Buffer {
  return Buffer.concat([words([magic, 8 + content.length]), content]);
}

function words(values: readonly number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer).swap32();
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
  const hash = (_: unknown, index: number): Buffer => sha256(code.subarray(index * page, (index + 1) * page));
  return Buffer.concat(Array.from({ length: Math.ceil(code.length / page) }, hash));
}

function roundUp(value: number, step: number): number {
  return Math.ceil(value / step) * step;
}

function sha256(bytes: Buffer): Buffer {
  return createHash("sha256").update(bytes).digest();
}

/**
 * The entitlements of stock Bun and Node. Under the hardened runtime, which notarization demands, an engine without them
 * crashes. Node's get-task-allow is left out, since notarization refuses it.
 */
const ENTITLEMENTS = [
  "allow-dyld-environment-variables",
  "allow-jit",
  "allow-unsigned-executable-memory",
  "disable-executable-page-protection",
  "disable-library-validation",
].map((name) => `com.apple.security.cs.${name}`);

function entitlementsAsXml(): Buffer {
  return Buffer.from(`<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
${ENTITLEMENTS.map((key) => `\t<key>${key}</key>\n\t<true/>\n`).join("")}</dict>
</plist>
`);
}

/** Apple's form: version 1, and then a set of pairs in the order of their keys. */
function entitlementsAsDer(): Buffer {
  const pairs = ENTITLEMENTS.map((key) => der(0x30, der(0x0c, Buffer.from(key)), der(0x01, Buffer.of(0xff))));
  return der(0x70, der(0x02, Buffer.of(1)), der(0xb0, ...pairs));
}

function der(tag: number, ...parts: Buffer[]): Buffer {
  const { length } = Buffer.concat(parts);
  const size = length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.of(tag, ...size), ...parts]);
}
