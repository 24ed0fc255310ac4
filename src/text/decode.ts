import { attempt } from "../errors.ts";

// Windows-1252 differs from Latin-1 only in 0x80 to 0x9f. Some Node versions decode it as Latin-1, so it is done here.
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** Decodes a text file as people save it: UTF-8 or UTF-16, with or without a BOM, and otherwise Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  // UTF-16 has a NUL in its first two bytes, or else a BOM, which is not valid UTF-8.
  const utf8 =
    bytes[0] === 0 || bytes[1] === 0
      ? undefined
      : attempt(() => new TextDecoder("utf-8", { fatal: true }).decode(bytes));
  return utf8 === undefined ? decodeOther(bytes) : withoutNul(utf8);
}

function decodeOther(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return decodeUtf16(Buffer.from(bytes));
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) {
    return decodeUtf16(Buffer.from(bytes.subarray(0, bytes.length & ~1)).swap16());
  }
  return withoutNul(decodeWindows1252(Buffer.from(bytes).toString("latin1")));
}

function decodeWindows1252(latin1: string): string {
  // Western text has its accents one or two at a time. Longer runs, or a UTF-8 letter among them, mean another encoding.
  const notWestern = /[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[\xc2-\xc5][\x80-\xbf]/;
  const line = latin1.split("\n").findIndex((text) => !text.trimStart().startsWith("#") && notWestern.test(text));
  if (line >= 0) throw new Error(`line ${line + 1} is neither UTF-8 nor Windows-1252; save the file as UTF-8`);
  return latin1.replace(/[\x80-\x9f]/g, (char) => WINDOWS_1252.charAt(char.charCodeAt(0) - 0x80));
}

function decodeUtf16(bytes: Buffer): string {
  return withoutNul(bytes.toString("utf16le").replace(/^\ufeff/, ""));
}

function withoutNul(text: string): string {
  if (text.includes("\0")) throw new Error("it has NUL bytes, so it is UTF-32, mixes encodings or is not text");
  return text;
}
