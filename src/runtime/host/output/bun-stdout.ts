import { isBinary, isBun, isWindows } from "../process/runtime.ts";
import { isTerminal } from "./terminal.ts";

// Loading node:fs for its `writeSync` takes a Bun binary longer than the whole bootstrap, so a run's first lines go through
// Bun's own writers. Neither will do alone. The console waits for a slow reader and hides errors; `Bun.write` reports errors
// and may not wait. This file can go once Bun loads node:fs cheaply.

/** `Bun.write` hands a longer text to a thread. */
const MAX_LENGTH = 2 ** 16;
const nativeLog = console.log;

/** Writes whole lines to stdout, synchronously. Returns false if the caller has to. */
export function printWithBun(text: string): boolean {
  if (!isBun || !isBinary || !text.endsWith("\n") || text.length > MAX_LENGTH) return false;
  if (hasReader()) nativeLog("%s", text.slice(0, -1));
  else if (isWindows) return false;
  else {
    const written = Bun.write(1 as never, text);
    if (Bun.peek.status(written) !== "rejected") return true;
    written.catch(() => {});
    throw Bun.peek(written);
  }
  return true;
}

/** Whether stdout is a terminal, a pipe or a socket, and not a file or a device such as /dev/null. */
function hasReader(): boolean {
  const { stdout } = Bun;
  if (isTerminal(1)) return true;
  if (Number.isFinite(stdout.size)) return false;
  // Bun's `stat` would start a thread. Of what has no size, only a pipe "exists", and only a socket has no date.
  return isWindows || stdout.lastModified === 0 || Bun.peek(stdout.exists()) === true;
}
