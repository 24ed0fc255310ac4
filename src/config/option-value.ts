import { isRecord } from "../define/shape.ts";
import type { ValueType } from "../define/values.ts";
import { usageError } from "../errors.ts";
import { path } from "../host/process/node-builtins.ts";
import { type Input, isMany } from "../program/values/inputs.ts";
import type { Layer } from "./find-files.ts";

export interface ConfigValue {
  readonly file: string;
  readonly layer: Layer;
  /** The key as the file spells it, with dots between its levels. */
  readonly key: string;
  readonly value: unknown;
  line(): number;
}

/** Gives the input its value from a file. Only the JSON type is checked here; the rest is checked as for a flag. */
export function setFromConfig(input: Input, { file, layer, key, value, line }: ConfigValue): void {
  const { definition, label } = input;
  const { type } = definition;
  const from = (): string => `${file}:${line()}, key ${quoteKey(key)}`;
  const json =
    type === "boolean" ? type : type === "integer" || type === "count" || type === "number" ? "number" : "string";
  const pairs = type === "map" && isRecord(value) ? Object.entries(value) : undefined;
  const items = pairs?.map(([, item]) => item) ?? (isMany(definition) ? [value].flat() : [value]);
  const isValid = type !== "map" || pairs?.every(([name]) => name && !name.includes("="));
  if (!isValid || items.some((item) => typeof item !== json)) {
    const shown = definition.secret
      ? ""
      : ` ${typeof value === "string" ? quoteKey(value) : JSON.stringify(value).slice(0, 100)}`;
    throw usageError(
      `invalid value${shown} for ${label} (from ${from()}): expected ${inWords(type)}${definition.multiple ? ", or a list of those" : ""}`,
    );
  }
  input.texts = pairs?.map((pair) => pair.join("=")) ?? items.map(String);
  // These are getters because they cost a regular expression and node:path, which most runs do not need.
  input.source = {
    kind: layer,
    get from() {
      return from();
    },
    get folder() {
      return path().dirname(file);
    },
  };
}

/** Escapes and shortens a key for the terminal, since a project's file may be a stranger's. */
export function quoteKey(key: string): string {
  const escaped = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(key.length > 100 ? `${key.slice(0, 100)}…` : key).replace(/[\x7f-\x9f]/g, escaped);
}

function inWords(type: ValueType): string {
  return {
    string: "a string",
    path: "a path, as a string",
    boolean: "true or false",
    integer: "an integer",
    count: "an integer",
    number: "a number",
    map: 'an object of strings, with no "=" in its keys',
  }[type];
}
