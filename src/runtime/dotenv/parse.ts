import type { DotenvVariable } from "../program/session.ts";
import { decodeText } from "../text/decode.ts";
import { dotenv } from "../vendor/dotenv.ts";
import { findAmbiguity } from "./ambiguities.ts";

/** Node searches its environment from the start at every read and write, so many more would take seconds. */
const MAX_VARIABLES = 5000;
const NOT_TEXT = "its bytes are not UTF-8 text. Save the file as UTF-8.";
/** The start of a line that may set a variable: all up to the end of the name, and then the separator. */
const ASSIGNMENT = /^(\s*(?:export\s+)?[\w.-]+)(\s*=|:\s)/;

/** The variables of a dotenv file. A line that could be misread gives a problem in the place of a value. */
export function parseDotenv(bytes: Uint8Array): Map<string, DotenvVariable> {
  const written = decodeText(bytes).split(/\r\0*\n|\r|\n/);
  // UTF-16 without a mark at the start of the file, as PowerShell appends it, still shows its names between the NULs.
  const lines = written.map((line) => line.replaceAll("\0", "").replace(/^\ufffd+/, ""));
  const values = parse(lines);
  const names = new Set(Object.keys(values));
  if (names.size > MAX_VARIABLES) throw new Error(`it has over ${MAX_VARIABLES} variables`);
  if (names.size === 0 && written.some((line) => line.includes("\0"))) throw new Error("it is not UTF-8 text");

  const indexes = findLines(lines);
  const variables = new Map<string, DotenvVariable>();
  for (const [name, value] of Object.entries(values)) {
    const index = indexes.get(name) ?? 0;
    const spelling = lines[index]?.replace(ASSIGNMENT, "") ?? "";
    const isText = !value.includes("\ufffd") && !written[index]?.includes("\0");
    const problem = isText ? findAmbiguity({ name, value, spelling, names }) : NOT_TEXT;
    variables.set(name, problem ? { problem, line: index + 1 } : { value });
  }
  return variables;
}

function parse(lines: readonly string[]): Record<string, string> {
  return dotenv().parse(lines.join("\n"), { fast: true });
}

/** dotenv tells no positions. So it also parses a copy in which each name ends in the index of its line. */
function findLines(lines: readonly string[]): Map<string, number> {
  const numbered = parse(lines.map((line, index) => line.replace(ASSIGNMENT, `$1.${index}$2`)));
  const split = (key: string, dot: number): [string, number] => [key.slice(0, dot), Number(key.slice(dot + 1))];
  return new Map(Object.keys(numbered).map((key) => split(key, key.lastIndexOf("."))));
}
