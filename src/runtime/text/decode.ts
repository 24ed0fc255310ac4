import { encoding } from "../vendor/encoding.ts";

/** Follows a byte-order mark, and otherwise reads UTF-8. A byte that is not valid becomes U+FFFD. */
export function decodeText(bytes: Uint8Array): string {
  return encoding().legacyHookDecode(bytes, "utf-8");
}

/** Like `decodeText`, for text in which a wrong character would be a wrong value. */
export function decodeValidText(bytes: Uint8Array): string {
  const text = decodeText(bytes);
  // A text that encodes to the bytes it came from has its U+FFFD on purpose.
  const isDamaged = text.includes("\0") || (text.includes("\ufffd") && !Buffer.from(bytes).includes(text));
  if (!isDamaged) return text;
  const line = text.split("\n").findIndex((each) => each.includes("\0") || each.includes("\ufffd")) + 1;
  throw new Error(`line ${line} is not UTF-8 text; save it as UTF-8`);
}
