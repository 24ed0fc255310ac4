import { build } from "../process/build-info.ts";

// Loading node:fs is the largest single cost in the start of a Bun binary (see docs/performance.md). So on Linux, the few
// file calls that every run makes go straight to the kernel, through Bun's FFI. Each function returns undefined for anything
// unusual, and its caller then asks node:fs, which explains errors. This file can go once Bun loads node:fs cheaply.

type Argument = number | Uint8Array;
interface Kernel {
  readonly numbers: typeof X64;
  call(number: number, a: Argument, b: Argument, c: Argument, d: Argument, e: Argument): number;
  errno(): number;
}

interface Ffi {
  dlopen(name: string, symbols: object): { symbols: { syscall: Kernel["call"]; __errno_location(): number } };
  readonly read: { i32(pointer: number): number };
}

const X64 = { read: 0, write: 1, close: 3, lseek: 8, openat: 257, statx: 332 };
const ARM64 = { read: 63, write: 64, close: 57, lseek: 62, openat: 56, statx: 291 };
const INT32 = 5;
const POINTER = 12;
const O_CLOEXEC = 0o2000000;
/** O_WRONLY and O_APPEND. */
const FOR_APPENDING = 0o2001;
/** STATX_TYPE and STATX_SIZE. */
const TYPE_AND_SIZE = 0x201;
const SEEK_END = 2;
const ENOENT = 2;

let kernel: Kernel | null | undefined;
let encoder: InstanceType<typeof TextEncoder> | undefined;

export function encode(text: string): Uint8Array {
  encoder ??= new TextEncoder();
  return encoder.encode(text);
}

/** Writes once. Returns the number of bytes written, which is 0 after any failure. */
export function writeDirectly(fd: number, bytes: Uint8Array): number {
  const linux = open();
  return linux && bytes.length > 0 ? Math.max(0, linux.call(linux.numbers.write, fd, bytes, bytes.length, 0, 0)) : 0;
}

/** The content of a regular file of at most `limit` bytes, or null if nothing has that name. */
export function readDirectly(file: string, limit: number): Uint8Array | null | undefined {
  const linux = open();
  const name = linux && pathOf(file);
  if (!linux || !name) return undefined;
  const status = new Uint8Array(256);
  if (linux.call(linux.numbers.statx, 0, name, 0, TYPE_AND_SIZE, status) === 0)
    return readExisting(linux, name, status, limit);
  return linux.errno() === ENOENT ? null : undefined;
}

function readExisting(linux: Kernel, name: Uint8Array, status: Uint8Array, limit: number): Uint8Array | undefined {
  // In struct statx, the type is the top of stx_mode at byte 28, and stx_size is at byte 40.
  const size = new Uint32Array(status.buffer)[10] ?? 0;
  if ((status[29] ?? 0) >> 4 !== 0o10 || size > limit) return undefined;
  const fd = linux.call(linux.numbers.openat, 0, name, O_CLOEXEC, 0, 0);
  if (fd < 0) return undefined;
  // The files of /proc claim to be empty, and may come in several reads.
  const bytes = new Uint8Array(size === 0 ? 4096 : size + 1);
  const count = linux.call(linux.numbers.read, fd, bytes, bytes.length, 0, 0);
  const hasMore = size === 0 && linux.call(linux.numbers.read, fd, status, 1, 0, 0) !== 0;
  linux.call(linux.numbers.close, fd, 0, 0, 0, 0);
  return count >= size && count < bytes.length && !hasMore ? bytes.subarray(0, count) : undefined;
}

export function appendDirectly(file: string): { fd: number; size: number } | undefined {
  const linux = open();
  const name = linux && pathOf(file);
  const fd = linux && name ? linux.call(linux.numbers.openat, 0, name, FOR_APPENDING | O_CLOEXEC, 0, 0) : -1;
  return linux && fd >= 0 ? { fd, size: linux.call(linux.numbers.lseek, fd, 0, SEEK_END, 0, 0) } : undefined;
}

// Only absolute paths are taken, so the folder argument of openat and statx does not matter.
function pathOf(file: string): Uint8Array | undefined {
  return file.startsWith("/") && !file.includes("\0") ? encode(`${file}\0`) : undefined;
}

function open(): Kernel | null {
  if (kernel !== undefined) return kernel;
  kernel = null;
  // Only a binary has the version of Bun that this code was tested with.
  if (globalThis.BOOTLINE_AOT || build?.backend !== "bun" || process.platform !== "linux") return null;
  try {
    const ffi = (globalThis.BOOTLINE_AOT ? undefined : (Bun as { FFI?: unknown }).FFI) as Ffi;
    const { symbols } = ffi.dlopen("libc.so.6", {
      syscall: { args: [POINTER, POINTER, POINTER, POINTER, POINTER, POINTER], returns: INT32 },
      __errno_location: { args: [], returns: POINTER },
    });
    const errno = symbols.__errno_location();
    kernel = {
      numbers: process.arch === "arm64" ? ARM64 : X64,
      call: symbols.syscall,
      errno: () => ffi.read.i32(errno),
    };
  } catch {
    // A sandbox may forbid FFI.
  }
  return kernel;
}
