import { build } from "../launch/build-info.ts";
import { isBun } from "../launch/how-launched.ts";
import { destination, nativeWrites, write } from "./standard-streams.ts";
import { isTerminal, type StdFd } from "./terminal.ts";

type Callback = (error?: Error | null) => void;

/**
 * Makes `process.stdout` and `process.stderr` write through output.ts. The runtimes' own streams queue what a pipe
 * cannot take and lose it at exit, and they know nothing of --json.
 */
export function adoptStreams(): void {
  for (const fd of [1, 2] as const) {
    if (isTerminal(fd) && destination(fd) === fd) continue;
    // In source, app code ran before us and may hold the runtime's stream already.
    if (!build || isTerminal(fd)) redirect(fd === 1 ? process.stdout : process.stderr, fd);
    else replaceLazily(fd);
  }
}

function redirect(stream: NodeJS.WriteStream, fd: StdFd): void {
  if (nativeWrites.has(stream)) return;
  nativeWrites.set(stream, stream.write);
  stream.write = (chunk: string | Uint8Array, encoding?: BufferEncoding | Callback, callback?: Callback): boolean => {
    write(fd, typeof chunk === "string" && typeof encoding === "string" ? Buffer.from(chunk, encoding) : chunk);
    const done = typeof encoding === "function" ? encoding : callback;
    if (done) process.nextTick(done);
    return true;
  };
  stream._write = writer(fd);
}

function replaceLazily(fd: StdFd): void {
  let stream: unknown;
  const property: PropertyDescriptor = {
    configurable: true,
    enumerable: true,
    get: () => (stream ??= createStream(fd)),
    set: (replacement: unknown) => {
      stream = replacement;
    },
  };
  // Bun builds its own stream when the property is redefined, but not once it has been assigned.
  // The names are spelt out, because --small keeps all of `process` for code that computes one.
  if (fd === 1) {
    if (isBun) process.stdout = undefined as never;
    Object.defineProperty(process, "stdout", property);
  } else {
    if (isBun) process.stderr = undefined as never;
    Object.defineProperty(process, "stderr", property);
  }
}

function createStream(fd: StdFd): unknown {
  const { Writable } = process.getBuiltinModule("node:stream");
  const stream = new Writable({
    write: writer(fd),
    // Like the runtimes' own, it stays usable after end() or destroy().
    destroy(error, done) {
      done(error);
      (this as unknown as { _undestroy(): void })._undestroy();
    },
  });
  return Object.assign(stream, { fd, _isStdio: true, _type: "fs", destroySoon: stream.destroy });
}

function writer(fd: StdFd): (chunk: string | Uint8Array, encoding: BufferEncoding, done: Callback) => void {
  return (chunk, encoding, done) => {
    write(fd, typeof chunk === "string" ? Buffer.from(chunk, encoding) : chunk);
    done();
  };
}
