import { CliError, messageOf } from "../errors.ts";
import { decodeValidText } from "../text/decode.ts";
import { getLocation, type Node, type ParseError, parseTree } from "../vendor/jsonc.ts";
import type { FoundFile } from "./find-files.ts";
import { quoteKey } from "./option-value.ts";

/** The text for each error code of jsonc-parser. The codes start at 1. */
const PROBLEMS = [
  "invalid symbol",
  "invalid number format",
  "property name expected",
  "value expected",
  "colon expected",
  "comma expected",
  "close brace expected",
  "close bracket expected",
  "end of file expected",
  "invalid comment token",
  "unexpected end of comment",
  "unexpected end of string",
  "unexpected end of number",
  "invalid unicode",
  "invalid escape character",
  "invalid character",
];

/** A config file that was parsed as JSON with comments. */
export interface ConfigDocument extends Pick<FoundFile, "file" | "layer"> {
  readonly text: string;
  /** Undefined if the file has only comments. */
  readonly root: Node | undefined;
}

/** Errors name the file, and the line and key where there are any. They never quote the text, which may be a secret. */
export function readDocument({ file, layer, bytes, unreadable }: FoundFile): ConfigDocument {
  let text: string;
  try {
    if (!bytes) throw new Error(unreadable);
    text = decodeValidText(bytes);
  } catch (error) {
    throw new CliError(`cannot read ${file}: ${messageOf(error)}`);
  }
  return { file, layer, text, root: parseText(text, file) };
}

export function parseText(text: string, file: string): Node | undefined {
  const errors: ParseError[] = [];
  let root: Node | undefined;
  try {
    root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  } catch {
    throw new CliError(`${file} is nested too deeply`);
  }
  const [first] = errors;
  if (first) {
    const path = getLocation(text, first.offset).path.filter((part) => part !== "");
    const near = path.length > 0 ? `, near the key ${quoteKey(path.join("."))}` : "";
    throw new CliError(`${file}:${lineAt(text, first.offset)}: ${PROBLEMS[first.error - 1]}${near}`, {
      hint: "A config file is JSON, in which comments and trailing commas are allowed.",
    });
  }
  if (root && root.type !== "object")
    throw new CliError(`${file}:${lineAt(text, root.offset)}: a config file must hold an object, in { }`);
  return root;
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}
