// A fast reader for ordinary config files. Loading jsonc-parser and the app's specs takes a sixth of a Bun binary's run.
// This reader reports nothing: on anything unusual it gives up, and apply.ts reads the files. A property test holds the two
// equal.
import { isRecord } from "../define/shape.ts";
import { attempt } from "../errors.ts";
import type { ConfigKeys } from "../program/app.ts";
import { configKey } from "../program/spec.ts";
import type { Input } from "../program/values/inputs.ts";
import { decodeText } from "../text/decode.ts";
import type { FoundFile } from "./find-files.ts";
import { type ConfigValue, setFromConfig } from "./option-value.ts";

const MAX_BYTES = 2 ** 14;

/** Does what `applyConfig` would. Returns false if `applyConfig` must run after all. */
export function applyConfigFast(keys: ConfigKeys, inputs: readonly Input[], files: readonly FoundFile[]): boolean {
  const values: ConfigValue[] = [];
  if (!attempt(() => files.every((found) => readValues(found, keys[found.layer], values)))) return false;
  for (const { layer } of files) {
    for (const input of inputs) {
      if (input.source || input.owner === undefined || !input.definition.config) continue;
      const key = configKey(input.owner, input.name);
      const value = values.find((each) => each.layer === layer && each.key === key);
      if (!value) continue;
      // `keys` was recorded by the build, and a definition may differ at run time.
      if (layer === "project" && (input.definition.config !== layer || input.definition.secret)) return false;
      setFromConfig(input, value);
    }
  }
  return true;
}

function readValues({ file, layer, bytes }: FoundFile, allowed: string, values: ConfigValue[]): boolean {
  if (!bytes || bytes.length > MAX_BYTES) return false;
  const text = decodeText(bytes).replaceAll("\r\n", "\n");
  if (text.includes('\\"') || text.includes("\r")) return false;
  // Since no quote is escaped, every second part is the inside of a string.
  const parts = text
    .split("\n")
    .map(withoutComment)
    .join("\n")
    .split('"')
    .map((part, index) => (index % 2 ? part : withoutLastCommas(part)));
  const keyPlaces = parts.map((_, at) => at).filter((at) => at % 2 && parts[at + 1]?.trimStart().startsWith(":"));
  let seen = "\n";
  let count = 0;
  const visit = (object: unknown, prefix: string): boolean =>
    isRecord(object) &&
    Object.keys(object).every((name) => {
      const at = keyPlaces[count++] ?? 0;
      const key = prefix + name;
      const value = object[name];
      // JSON.parse moves keys that are numbers, and drops those that repeat.
      if (parts[at] !== name || seen.includes(`\n${key}\n`)) return false;
      if (key === "$schema") return typeof value === "string";
      if (!allowed.includes(`\n${key}\n`))
        return isRecord(value) && Object.keys(value).length > 0 && visit(value, `${key}.`);
      seen += `${key}\n`;
      const line = (): number => parts.slice(0, at).join("").split("\n").length;
      if (value !== null) values.push({ file, layer, key, value, line });
      return !isRecord(value);
    });
  return visit(JSON.parse(parts.join('"')), "") && count === keyPlaces.length;
}

// A block comment stays, for JSON.parse to refuse.
function withoutComment(line: string): string {
  if (!line.includes("//")) return line;
  const parts = line.split('"');
  const last = parts.findIndex((part, index) => index % 2 === 0 && part.includes("//"));
  return last < 0 ? line : line.slice(0, line.indexOf("//", parts.slice(0, last).join('"').length));
}

function withoutLastCommas(code: string): string {
  return code.split(",").reduce((before, after) => {
    const closes = after.trimStart().startsWith("}") || after.trimStart().startsWith("]");
    const isEmpty = before.trimEnd().endsWith("{") || before.trimEnd().endsWith("[");
    return `${before}${closes && !isEmpty ? "" : ","}${after}`;
  });
}
