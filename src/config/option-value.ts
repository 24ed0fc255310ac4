import { isRecord } from "../define/shape.ts";
import type { ValueType } from "../define/values.ts";
import { usageError } from "../errors.ts";
import { path } from "../host/process/node-builtins.ts";
import { type Input, isMany } from "../program/values/inputs.ts";
import type { Layer } from "./find-files.ts";

/** What a config file has for one option. */
export interface ConfigValue {
  readonly file: string;
  readonly layer: Layer;
  /** With dots between its levels, and as it is spelt there. */
  readonly key: string;
  readonly value: unknown;
  line(): number;
}

/** Makes the value the input's source. Its JSON type is checked here, and all else as for any other source. */
export function giveValue(input: Input, { file, layer, key, value, line }: ConfigValue): void {
  const { definition, label } = input;
  const { type } = definition;
  const from = (): string => `${file}:${line()}, key ${quoteKey(key)}`;
  const json =
    type === "boolean" ? type : type === "integer" || type === "count" || type === "number" ? "number" : "string";
  const pairs = type === "map" && isRecord(value) ? Object.entries(value) : undefined;
  const items = pairs?.map(([, item]) => item) ?? (isMany(definition) ? [value].flat() : [value]);
  const isSound = type !== "map" || pairs?.every(([name]) => name && !name.includes("="));
  if (!isSound || items.some((item) => typeof item !== json)) {
    const shown = definition.secret
      ? ""
      : ` ${typeof value === "string" ? quoteKey(value) : JSON.stringify(value).slice(0, 100)}`;
    throw usageError(
      `invalid value${shown} for ${label} (from ${from()}): expected ${inWords(type)}${definition.multiple ? ", or a list of those" : ""}`,
    );
  }
  input.texts = pairs?.map((pair) => pair.join("=")) ?? items.map(String);
  // Only an error or a path needs these, and they cost a run a regular expression and node:path.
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

/** A key may be a stranger's, so it reaches the terminal escaped and short. */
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
