import { isBinary, isBun, isWindows } from "../process/runtime.ts";
import { isTerminal } from "./terminal.ts";

// Loading node:fs for its `writeSync` takes a Bun binary longer than the whole bootstrap, so a run's first lines go through
// Bun's own writers. Neither will do alone. The console waits for a slow reader and hides errors; a sink reports errors and
// does not wait. This file can go once Bun loads node:fs cheaply.

/** In milliseconds from the start. Later lines go through node:fs, which notices that a reader has left. */
const EARLY = 100;
const nativeLog = console.log;

let sink: Bun.FileSink | "console" | undefined;

/** Writes whole lines to stdout, synchronously. Returns false if the caller has to. */
export function printWithBun(text: string): boolean {
  if (!isBun || !isBinary || !text.endsWith("\n") || performance.now() > EARLY) return false;
  sink ??= hasReader() ? "console" : isWindows ? undefined : Bun.stdout.writer();
  if (sink === "console") nativeLog("%s", text.slice(0, -1));
  else if (sink) {
    sink.write(text);
    sink.flush();
  }
  return sink !== undefined;
}

/** Whether stdout is a terminal, a pipe or a socket, and not a file or a device such as /dev/null. */
function hasReader(): boolean {
  const { stdout } = Bun;
  if (isTerminal(1)) return true;
  if (Number.isFinite(stdout.size)) return false;
  // Bun's `stat` would start a thread. Of what has no size, only a pipe "exists", and only a socket has no date.
  return isWindows || stdout.lastModified === 0 || Bun.peek(stdout.exists()) === true;
}
