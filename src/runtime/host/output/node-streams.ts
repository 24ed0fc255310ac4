import { build } from "../process/build-info.ts";
import { streams } from "../process/node-builtins.ts";
import { isBun } from "../process/runtime.ts";
import { watchRawMode } from "./cursor.ts";
import type { Output } from "./output.ts";
import { nativeWrites } from "./standard-streams.ts";
import { isTerminal, type StdFd } from "./terminal.ts";

type Callback = (error?: Error | null) => void;

/**
 * Makes `process.stdout` and `process.stderr` write through the run's output. The runtimes' own streams queue what a pipe
 * cannot take and lose it at exit, and they know nothing of --json.
 */
export function redirectStdio(output: Output): void {
  redirectStream(1, output);
  redirectStream(2, output);
}

function redirectStream(fd: StdFd, output: Output): void {
  if (isTerminal(fd) && output.destination(fd) === fd) return;
  // Without a build, the app's code has run before the pipeline, and may already hold the runtime's stream.
  if (!build || isTerminal(fd)) replaceWrite(fd === 1 ? process.stdout : process.stderr, fd, output);
  else replaceLazily(fd, output);
}

function replaceWrite(stream: NodeJS.WriteStream, fd: StdFd, output: Output): void {
  if (isTerminal(0)) watchRawMode();
  if (!nativeWrites.has(stream)) nativeWrites.set(stream, stream.write);
  stream.write = (chunk: string | Uint8Array, encoding?: BufferEncoding | Callback, callback?: Callback): boolean => {
    output.write(fd, typeof chunk === "string" && typeof encoding === "string" ? Buffer.from(chunk, encoding) : chunk);
    const done = typeof encoding === "function" ? encoding : callback;
    if (done) process.nextTick(done);
    return true;
  };
  stream._write = writer(fd, output);
}

function replaceLazily(fd: StdFd, output: Output): void {
  let stream: unknown;
  const property: PropertyDescriptor = {
    configurable: true,
    enumerable: true,
    get: () => (stream ??= createStream(fd, output)),
    set: (replacement: unknown) => {
      stream = replacement;
    },
  };
  // Bun creates its own stream when the property is redefined, unless the property was assigned first. The names are spelt
  // out, because --small keeps all of `process` for code that computes a name.
  if (fd === 1) {
    if (isBun) process.stdout = undefined as never;
    Object.defineProperty(process, "stdout", property);
  } else {
    if (isBun) process.stderr = undefined as never;
    Object.defineProperty(process, "stderr", property);
  }
}

function createStream(fd: StdFd, output: Output): unknown {
  // A prompt that writes to a pipe, as in `acme login | tee log`, still reads keys from the terminal.
  if (isTerminal(0)) watchRawMode();
  const { Writable } = streams();
  const stream = new Writable({
    write: writer(fd, output),
    // Like the runtime's own stream, this one stays usable after end() or destroy().
    destroy(error, done) {
      done(error);
      (this as unknown as { _undestroy(): void })._undestroy();
    },
  });
  return Object.assign(stream, { fd, _isStdio: true, _type: "fs", destroySoon: stream.destroy });
}

function writer(
  fd: StdFd,
  output: Output,
): (chunk: string | Uint8Array, encoding: BufferEncoding, done: Callback) => void {
  return (chunk, encoding, done) => {
    output.write(fd, typeof chunk === "string" ? Buffer.from(chunk, encoding) : chunk);
    done();
  };
}
