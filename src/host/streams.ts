import { build } from "./build-info.ts";
import { isBun } from "./launch.ts";
import { destination, nativeWrites, write } from "./output.ts";
import { isTerminal, type StdFd } from "./terminal.ts";

type Callback = (error?: Error | null) => void;

/**
 * Makes `process.stdout` and `process.stderr` write through output.ts. The runtimes' own streams queue what a pipe
 * cannot take and lose it at exit, and they know nothing of --json.
 */
export function adoptStreams(): void {
  for (const [fd, name] of [
    [1, "stdout"],
    [2, "stderr"],
  ] as const) {
    if (isTerminal(fd) && destination(fd) === fd) continue;
    // In source, app code ran before us and may hold the runtime's stream already.
    if (!build || isTerminal(fd)) redirect(process[name], fd);
    else replaceLazily(name, fd);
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

function replaceLazily(name: "stdout" | "stderr", fd: StdFd): void {
  let stream: unknown;
  // Bun builds its own stream when the property is redefined, but not when it is assigned.
  if (isBun) Reflect.set(process, name, undefined);
  Object.defineProperty(process, name, {
    configurable: true,
    enumerable: true,
    get: () => (stream ??= createStream(fd)),
    set: (replacement: unknown) => {
      stream = replacement;
    },
  });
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
