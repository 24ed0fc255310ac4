import jsTokens from "js-tokens";
import type { ShippedScript } from "./shipped-scripts.ts";

const IS_TEXT = /Comment|StringLiteral|Template|RegularExpression|JSX(?:String|Text)/;

/** For each script that was searched: a 1 for each character inside a comment, a string or a regular expression. */
const masks = new WeakMap<object, Uint8Array>();

/**
 * The matches that start in code, or at the quote with which a string opens. A generator's template, a message or a comment
 * may name an API without using it.
 */
export function* findInCode(script: Pick<ShippedScript, "file" | "code">, pattern: RegExp): Generator<RegExpExecArray> {
  for (const match of script.code.matchAll(new RegExp(pattern, `${pattern.flags.replace("g", "")}g`))) {
    // Most scripts have no match, and are never split into tokens.
    if (!masks.has(script)) masks.set(script, maskOf(script));
    if (!masks.get(script)?.[match.index]) yield match;
  }
}

export function firstInCode(
  script: Pick<ShippedScript, "file" | "code">,
  pattern: RegExp,
): RegExpExecArray | undefined {
  return findInCode(script, pattern).next().value;
}

function maskOf({ file, code }: Pick<ShippedScript, "file" | "code">): Uint8Array {
  const mask = new Uint8Array(code.length);
  let offset = 0;
  for (const { type, value } of file.endsWith("x") ? jsTokens(code, { jsx: true }) : jsTokens(code)) {
    if (IS_TEXT.test(type)) mask.fill(1, offset + 1, offset + value.length);
    offset += value.length;
  }
  return mask;
}
