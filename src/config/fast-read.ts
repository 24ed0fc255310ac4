// A fast reader for ordinary config files. Loading jsonc-parser and the app's specs would add a sixth to a Bun binary's run.
// This reader reports nothing: on anything unusual it gives up, and apply.ts reads the files. A property test holds the two
// equal.
import { isRecord } from "../define/shape.ts";
import { attempt } from "../errors.ts";
import type { ConfigKeys } from "../program/app.ts";
import { configKey } from "../program/spec.ts";
import type { Input } from "../program/values/inputs.ts";
import { decodeValidText } from "../text/decode.ts";
import type { FoundFile } from "./find-files.ts";
import { type ConfigValue, setFromConfig } from "./option-value.ts";

const MAX_BYTES = 2 ** 14;

/** Does what `applyConfig` would. Returns false if `applyConfig` must run after all. */
export function applyConfigFast(keys: ConfigKeys, inputs: readonly Input[], files: readonly FoundFile[]): boolean {
  const values: ConfigValue[] = [];
  for (const found of files) if (!attempt(() => readValues(found, keys[found.layer], values))) return false;
  for (const input of inputs) {
    if (input.source || input.owner === undefined || !input.definition.config) continue;
    const value = strongest(values, configKey(input.owner, input.name));
    // `keys` was recorded by the build, and a definition may differ at run time.
    if (value?.layer === "project" && (input.definition.config !== "project" || input.definition.secret)) return false;
    if (value) setFromConfig(input, value);
  }
  return true;
}

function strongest(values: readonly ConfigValue[], key: string): ConfigValue | undefined {
  for (const value of values) if (value.key === key) return value;
  return undefined;
}

function readValues({ file, layer, bytes }: FoundFile, allowed: string, values: ConfigValue[]): boolean {
  if (!bytes || bytes.length > MAX_BYTES) return false;
  const text = decodeValidText(bytes).replaceAll("\r\n", "\n");
  if (text.includes('\\"') || text.includes("\r")) return false;
  let code = "";
  for (const line of text.split("\n")) code += `${line.includes("//") ? withoutComment(line) : line}\n`;
  // Since no quote is escaped, every second part is the inside of a string.
  const parts = code.split('"');
  const keyPlaces: number[] = [];
  for (let at = 0; at < parts.length; at += 2) {
    const between = parts[at] as string;
    if (between.includes(",")) parts[at] = withoutLastCommas(between);
    if (at > 0 && between.trimStart().startsWith(":")) keyPlaces.push(at - 1);
  }
  let seen = "\n";
  let count = 0;
  const visit = (object: unknown, prefix: string): boolean => {
    if (!isRecord(object)) return false;
    for (const name of Object.keys(object)) if (!visitKey(name, prefix + name, object[name])) return false;
    return true;
  };
  const visitKey = (name: string, key: string, value: unknown): boolean => {
    const at = keyPlaces[count++] ?? 0;
    // JSON.parse moves keys that are numbers, and drops those that repeat.
    if (parts[at] !== name || seen.includes(`\n${key}\n`)) return false;
    if (key === "$schema") return typeof value === "string";
    if (!allowed.includes(`\n${key}\n`))
      return isRecord(value) && Object.keys(value).length > 0 && visit(value, `${key}.`);
    seen += `${key}\n`;
    const line = (): number => parts.slice(0, at).join("").split("\n").length;
    if (value !== null) values.push({ file, layer, key, value, line });
    return !isRecord(value);
  };
  return visit(JSON.parse(parts.join('"')), "") && count === keyPlaces.length;
}

// A block comment stays, for JSON.parse to refuse.
function withoutComment(line: string): string {
  let start = 0;
  let isInString = false;
  for (const part of line.split('"')) {
    if (!isInString && part.includes("//")) return line.slice(0, start + part.indexOf("//"));
    start += part.length + 1;
    isInString = !isInString;
  }
  return line;
}

function withoutLastCommas(code: string): string {
  let before: string | undefined;
  for (const after of code.split(",")) {
    const closes = after.trimStart().startsWith("}") || after.trimStart().startsWith("]");
    const isEmpty = before?.trimEnd().endsWith("{") || before?.trimEnd().endsWith("[");
    before = before === undefined ? after : `${before}${closes && !isEmpty ? "" : ","}${after}`;
  }
  return before ?? "";
}
