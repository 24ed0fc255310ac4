import { hintOf, messageOf, usageError } from "../../errors.ts";
import { absolutePath } from "../../host/files/paths.ts";
import { path } from "../../host/process/node-builtins.ts";
import { DIGITS, isMadeOf } from "../../text/characters.ts";
import { didYouMean } from "../../text/suggest.ts";
import { helpHint } from "../parse.ts";
import { configKey, isValueless } from "../spec.ts";
import { type Definition, describeInput, type Input, isMany, readBoolean } from "./inputs.ts";

export async function resolveValues(inputs: readonly Input[], command: string): Promise<Record<string, unknown>> {
  const values: Record<string, unknown> = {};
  for (const input of inputs) {
    const { definition } = input;
    if (input.texts.length === 0 && definition.required) throw missing(input, command);
    values[input.name] = isMany(definition) || definition.parse ? await resolveRefined(input) : resolveOne(input);
  }
  return values;
}

function missing({ kind, name, label, owner, definition }: Input, command: string): Error {
  const others = [
    definition.env,
    definition.config && owner !== undefined && `"${configKey(owner, name)}" in the config file`,
  ].filter(Boolean);
  return usageError(
    `missing required ${kind} ${label}`,
    others.length > 0 ? `Pass it, or set ${others.join(" or ")}.` : helpHint(command),
  );
}

/** The last value that was given, or else the default. A flag that has neither is off. */
function resolveOne(input: Input): unknown {
  const { definition, texts } = input;
  const value = input.source ? convert(texts[texts.length - 1] as string, input) : (definition.default ?? undefined);
  if (value !== undefined) return definition.type === "path" ? resolvePath(value as string, input) : value;
  return isValueless(definition) && input.kind === "option" ? (definition.type === "count" ? 0 : false) : undefined;
}

/** Resolves a list, a map, or a value that goes through the author's `parse`, which may be asynchronous. */
async function resolveRefined(input: Input): Promise<unknown> {
  const { definition, source, texts } = input;
  const { type, parse } = definition;
  if (type === "map") return resolvePairs(input);
  if (!isMany(definition)) {
    const hasValue = source !== undefined || (definition.default ?? undefined) !== undefined;
    return parse && hasValue ? refine(resolveOne(input), parse, input) : resolveOne(input);
  }
  const list: unknown[] = [];
  for (const item of source ? texts.map((text) => convert(text, input)) : [definition.default ?? []].flat()) {
    const value = type === "path" ? resolvePath(item as string, input) : item;
    list.push(parse ? await refine(value, parse, input) : value);
  }
  return list;
}

async function resolvePairs(input: Input): Promise<Record<string, unknown>> {
  const { definition, texts, source } = input;
  const given = texts.map((text): [string, unknown] => {
    const at = text.indexOf("=");
    if (at < 1) throw invalid(text, input, "expected KEY=VALUE");
    return [text.slice(0, at), text.slice(at + 1)];
  });
  const pairs = source ? given : Object.entries(definition.default ?? {});
  for (const pair of pairs) if (definition.parse) pair[1] = await refine(pair[1], definition.parse, input);
  return Object.fromEntries(pairs);
}

function resolvePath(file: string, { source }: Input): string {
  if (file === "-") return file;
  return source?.folder && !/^~($|[\\/])/.test(file) ? path().resolve(source.folder, file) : absolutePath(file);
}

function convert(text: string, input: Input): unknown {
  const { type, choices } = input.definition;
  const value =
    type === "string"
      ? text
      : type === "integer" || type === "count"
        ? toInteger(text, input)
        : toOtherType(text, input);
  if (choices && !choices.includes(value)) throw notAChoice(text, input, choices);
  return value;
}

function toInteger(text: string, input: Input): number {
  if (!isMadeOf("+-".includes(text.charAt(0)) ? text.slice(1) : text, DIGITS))
    throw invalid(text, input, "expected an integer");
  const value = Number(text);
  if (!Number.isSafeInteger(value)) throw invalid(text, input, "the integer is too large to hold exactly");
  if (input.definition.type === "count" && value < 0) throw invalid(text, input, "expected 0 or more");
  return value;
}

function toOtherType(text: string, input: Input): unknown {
  switch (input.definition.type) {
    case "boolean": {
      const value = readBoolean(text);
      if (value === undefined) throw invalid(text, input, "expected true or false");
      return value;
    }
    case "number": {
      const value = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : Number.NaN;
      if (!Number.isFinite(value)) throw invalid(text, input, "expected a number, such as 1.5");
      return value;
    }
    default:
      if (text === "") throw invalid(text, input, "expected a path");
      return text;
  }
}

function notAChoice(text: string, input: Input, choices: readonly unknown[]): Error {
  return invalid(text, input, `expected one of ${choices.join(", ")}`, didYouMean(text, choices.map(String)));
}

async function refine(value: unknown, parse: NonNullable<Definition["parse"]>, input: Input): Promise<unknown> {
  try {
    // An ArkType schema is also a function, so the schema is looked for first.
    if (!("~standard" in parse)) return await parse(value as never);
    const result = await parse["~standard"].validate(value);
    if (result.issues) throw new Error(result.issues.map(({ message }) => message).join("; "));
    return result.value;
  } catch (error) {
    const reason = input.definition.secret ? messageOf(error).replaceAll(String(value), "***") : messageOf(error);
    throw invalid(String(value), input, reason, hintOf(error));
  }
}

function invalid(text: string, input: Input, reason: string, hint?: string): Error {
  const value = input.definition.secret ? "" : ` ${JSON.stringify(text)}`;
  return usageError(`invalid value${value} for ${describeInput(input)}: ${reason}`, hint);
}
