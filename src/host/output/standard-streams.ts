import { writeAll } from "../files/read-write.ts";
import { isWindows } from "../launch/how-launched.ts";
import { writeWithBun } from "./bun-stdout.ts";
import { hasColor, isTerminal, painter, type StdFd } from "./terminal.ts";

type FailureHandler = (fd: StdFd, error: unknown) => void;

const failures: unknown[] = [];
let onFailure: FailureHandler = () => {};
let diverted = false;

/** The handler is called for the write that fails, and for each later one to the same stream. */
export function onOutputFailure(handler: FailureHandler): void {
  onFailure = handler;
}

/** While on, what the app writes to stdout goes to stderr, which leaves stdout to the JSON document. */
export function divertStdout(on: boolean): void {
  diverted = on;
}

/** Where a write to `fd` really goes. */
export function destination(fd: StdFd): StdFd {
  return diverted ? 2 : fd;
}

/** Writes to stdout or stderr, synchronously. */
export function write(fd: StdFd, data: string | Uint8Array): void {
  writeUndiverted(destination(fd), data);
}

export function writeUndiverted(fd: StdFd, data: string | Uint8Array): void {
  if (failures[fd] === undefined) {
    try {
      if (isWindows && isTerminal(fd)) writeToConsole(fd, data);
      else writeAll(fd, data);
      return;
    } catch (error) {
      failures[fd] = error;
    }
  }
  onFailure(fd, failures[fd]);
}

/** Writes a run's whole output, such as help. Being free to wait, a Bun binary needs nothing loaded for it. */
export async function writeAnswer(text: string): Promise<void> {
  try {
    await (writeWithBun(text) ?? writeUndiverted(1, text));
  } catch (error) {
    failures[1] = error;
    onFailure(1, error);
  }
}

export function warn(message: string): void {
  write(2, `${painter(hasColor(2))("yellow", "warning:")} ${message}\n`);
}

// A Windows console reads raw bytes in its code page; only the runtime's own stream sends it Unicode.
function writeToConsole(fd: StdFd, data: string | Uint8Array): void {
  const stream = fd === 1 ? process.stdout : process.stderr;
  (nativeWrites.get(stream) ?? stream.write).call(stream, data);
}

/** The runtime's own `write` of each stream whose `write` was replaced. */
export const nativeWrites = new Map<object, (data: string | Uint8Array) => boolean>();
