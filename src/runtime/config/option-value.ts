import { isRecord } from "../define/shape.ts";
import type { ValueType } from "../define/values.ts";
import { usageError } from "../errors.ts";
import { path } from "../host/process/node-builtins.ts";
import { type Input, isMany } from "../program/values/inputs.ts";
import { escapeControls } from "../text/escape.ts";
import type { Layer } from "./find-files.ts";

interface ConfigValue {
  readonly file: string;
  readonly layer: Layer;
  /** The key as the file spells it, with dots between its levels. */
  readonly key: string;
  readonly value: unknown;
  readonly line: number;
}

/** Gives the input its value from a file. Only the JSON type is checked here; the rest is checked as for a flag. */
export function setFromConfig(input: Input, { file, layer, key, value, line }: ConfigValue): void {
  const from = `${file}:${line}, key ${quoteKey(key)}`;
  const { type } = input.definition;
  const json =
    type === "boolean" ? type : type === "integer" || type === "count" || type === "number" ? "number" : "string";
  const texts = type !== "map" && typeof value === json ? [String(value)] : textsOfMany(input, value, json);
  if (!texts) throw invalid(input, value, from);
  input.texts = texts;
  input.source = { kind: layer, from, folder: path().dirname(file) };
}

/** The items of a list, or the pairs of a map. Undefined if the option takes neither, or an item is not of the JSON type. */
function textsOfMany({ definition }: Input, value: unknown, json: string): string[] | undefined {
  if (definition.type !== "map") {
    const isList = isMany(definition) && Array.isArray(value) && value.every((item) => typeof item === json);
    return isList ? value.map(String) : undefined;
  }
  const pairs = isRecord(value) ? Object.entries(value) : undefined;
  const isValid = pairs?.every(([name, item]) => name && !name.includes("=") && typeof item === json);
  return isValid ? pairs?.map((pair) => pair.join("=")) : undefined;
}

function invalid({ definition, label }: Input, value: unknown, from: string): Error {
  const shown = definition.secret
    ? ""
    : ` ${typeof value === "string" ? quoteKey(value) : JSON.stringify(value).slice(0, 100)}`;
  return usageError(
    `invalid value${shown} for ${label} (from ${from}): expected ${inWords(definition.type)}${definition.multiple ? ", or a list of those" : ""}`,
  );
}

/** Escapes and shortens a key for the terminal, since a project's file may be a stranger's. */
export function quoteKey(key: string): string {
  return escapeControls(JSON.stringify(key.length > 100 ? `${key.slice(0, 100)}…` : key));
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
