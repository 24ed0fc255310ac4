import { isWindows } from "../../runtime/host/process/runtime.ts";
import { quoteForSh } from "../../runtime/text/escape.ts";

/** A word as it would be typed into a shell. */
export function quoteIfNeeded(word: string): string {
  return /^[\w@%+=:,./\\-]+$/.test(word) && (isWindows || !word.includes("\\")) ? word : quoteForSh(word);
}
