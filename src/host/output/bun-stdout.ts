import { isBinary, isBun, isWindows } from "../process/runtime.ts";
import { isTerminal } from "./terminal.ts";

/** A pipe takes this many bytes whole or not at all. After a partial write, Bun.write would send the start again. */
const ATOMIC = process.platform === "linux" ? 4096 : 512;
const nativeLog = console.log;

/** Writes whole lines to stdout without loading a module. Returns undefined where that is not safe. */
export function writeWithBun(text: string): Promise<unknown> | undefined {
  if (!isBun || !isBinary) return undefined;
  // The console hides a failed write, but a terminal neither fills up nor closes early.
  if (isTerminal(1)) return Promise.resolve(nativeLog("%s", text.slice(0, -1)));
  if (isWindows) return undefined;
  return text.length * 3 <= ATOMIC ? Bun.write(1 as never, text) : writeInPieces(text);
}

async function writeInPieces(text: string): Promise<void> {
  const bytes = new TextEncoder().encode(text);
  for (let at = 0; at < bytes.length; at += ATOMIC) await Bun.write(1 as never, bytes.subarray(at, at + ATOMIC));
}
