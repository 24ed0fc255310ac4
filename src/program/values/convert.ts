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
    const { kind, definition, label, texts } = input;
    if (texts.length === 0 && definition.required) {
      const others = [
        definition.env,
        definition.config && input.owner !== undefined && `"${configKey(input.owner, input.name)}" in the config file`,
      ].filter(Boolean);
      throw usageError(
        `missing required ${kind} ${label}`,
        others.length > 0 ? `Pass it, or set ${others.join(" or ")}.` : helpHint(command),
      );
    }
    if (definition.type === "map") {
      values[input.name] = await resolvePairs(input);
      continue;
    }
    const many = isMany(definition);
    const given = (many ? texts : texts.slice(-1)).map((text) => convert(text, input));
    const refined: unknown[] = [];
    for (const item of input.source ? given : [definition.default ?? []].flat()) {
      const value = definition.type === "path" && item !== "-" ? resolvePath(item as string, input) : item;
      refined.push(definition.parse ? await refine(value, definition.parse, input) : value);
    }
    if (refined.length === 0 && isValueless(definition) && kind === "option")
      refined.push(definition.type === "count" ? 0 : false);
    values[input.name] = many ? refined : refined[0];
  }
  return values;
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
  return source?.folder && !/^~($|[\\/])/.test(file) ? path().resolve(source.folder, file) : absolutePath(file);
}

function convert(text: string, input: Input): unknown {
  const { type, choices } = input.definition;
  let value: unknown = text;
  if (type === "boolean") {
    value = readBoolean(text);
    if (value === undefined) throw invalid(text, input, "expected true or false");
  } else if (type === "integer" || type === "count") {
    if (!isMadeOf("+-".includes(text.charAt(0)) ? text.slice(1) : text, DIGITS))
      throw invalid(text, input, "expected an integer");
    value = Number(text);
    if (!Number.isSafeInteger(value)) throw invalid(text, input, "the integer is too large to hold exactly");
    if (type === "count" && (value as number) < 0) throw invalid(text, input, "expected 0 or more");
  } else if (type === "number") {
    value = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : Number.NaN;
    if (!Number.isFinite(value)) throw invalid(text, input, "expected a number, such as 1.5");
  } else if (type === "path" && text === "") {
    throw invalid(text, input, "expected a path");
  }
  if (choices && !choices.includes(value)) {
    throw invalid(text, input, `expected one of ${choices.join(", ")}`, didYouMean(text, choices.map(String)));
  }
  return value;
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
