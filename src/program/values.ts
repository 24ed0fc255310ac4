import { isCliError, messageOf, usageError } from "../define/cli-error.ts";
import { DIGITS, isMadeOf, kebabCase } from "../define/names.ts";
import { didYouMean } from "../define/suggest.ts";
import type { ArgumentDefinitions, OptionDefinitions, StandardSchema, ValueType } from "../define/values.ts";
import { absolutePath } from "../host/files/paths.ts";
import { variableKey } from "../host/launch/variables.ts";
import { type Given, helpHint } from "./parse.ts";

interface Definition {
  readonly type: ValueType;
  readonly env?: string;
  readonly default?: unknown;
  readonly choices?: readonly unknown[];
  readonly required?: boolean;
  readonly multiple?: boolean;
  readonly variadic?: boolean;
  readonly secret?: boolean;
  readonly conflicts?: string | readonly string[];
  readonly parse?: ((value: never) => unknown) | StandardSchema;
}

/** One argument or option, with the text that the command line or a variable gave it. */
interface Input {
  readonly name: string;
  /** How errors name it: `--count` or `<name>`. */
  readonly label: string;
  readonly definition: Definition;
  texts: readonly string[];
  /** Set if the text came from a variable: its name, and the file that set it. */
  variable?: string | undefined;
}

type Origins = ReadonlyMap<string, string>;

export function optionInputs(options: OptionDefinitions, given: Given, origins: Origins): Input[] {
  return Object.entries(options).map(([name, definition]) =>
    withVariable({ name, label: `--${kebabCase(name)}`, definition, texts: given.get(name) ?? [] }, origins),
  );
}

export function argumentInputs(args: ArgumentDefinitions, operands: readonly string[], origins: Origins): Input[] {
  return Object.entries(args).map(([name, definition], index) => {
    const texts = operands.slice(index, definition.variadic ? undefined : index + 1);
    return withVariable({ name, label: `<${kebabCase(name)}>`, definition, texts }, origins);
  });
}

/** Two flags conflict, and so do two variables. A flag simply beats a variable, as it does everywhere. */
export function settleConflicts(inputs: readonly Input[]): void {
  const isOn = ({ texts, definition }: Input): boolean =>
    texts.length > 0 && (definition.type !== "boolean" || readBoolean(texts.at(-1) ?? "") !== false);
  for (const input of inputs) {
    if (!input.definition.conflicts) continue;
    for (const name of [input.definition.conflicts].flat()) {
      const other = inputs.find((candidate) => candidate.name === name);
      if (!other || !isOn(input) || !isOn(other)) continue;
      if (!input.variable === !other.variable)
        throw usageError(`${describe(input)} cannot be used with ${describe(other)}`);
      (input.variable ? input : other).texts = [];
    }
  }
}

export function secretsOf(inputs: readonly Input[]): string[] {
  return inputs
    .filter(({ definition }) => definition.secret)
    .flatMap(({ texts, definition }) => [...texts, ...[definition.default ?? []].flat().map(String)]);
}

/** Converts, checks and refines each input. */
export async function resolveValues(inputs: readonly Input[], command: string): Promise<Record<string, unknown>> {
  const values: Record<string, unknown> = {};
  for (const input of inputs) {
    const { definition, label, texts } = input;
    const many = definition.multiple || definition.variadic;
    if (texts.length === 0 && definition.required) {
      const kind = label.startsWith("--") ? "option" : "argument";
      const hint = definition.env ? `Pass it, or set ${definition.env}.` : helpHint(command);
      throw usageError(`missing required ${kind} ${label}`, hint);
    }
    const given = (many ? texts : texts.slice(-1)).map((text) => convert(text, input));
    const items = texts.length > 0 ? given : [definition.default ?? []].flat();
    const refined: unknown[] = [];
    for (const item of items) {
      const value = definition.type === "path" && item !== "-" ? absolutePath(item as string) : item;
      refined.push(definition.parse ? await refine(value, definition.parse, input) : value);
    }
    const isSwitch = definition.type === "boolean" && label.startsWith("--");
    values[input.name] = many ? refined : refined.length === 0 && isSwitch ? false : refined[0];
  }
  return values;
}

function withVariable(input: Input, origins: Origins): Input {
  const { env, type, choices, multiple, variadic, required } = input.definition;
  const text = env && input.texts.length === 0 ? process.env[env] : undefined;
  const many = multiple || variadic;
  // An empty variable is a value only where an empty value makes sense.
  if (!env || text === undefined || (text === "" && (type !== "string" || choices || many || required))) return input;
  const origin = origins.get(variableKey(env));
  const texts = many ? text.split(",").map((item) => item.trim()) : [text];
  return { ...input, texts, variable: origin ? `${env}, ${origin}` : env };
}

function convert(text: string, input: Input): unknown {
  const { type, choices } = input.definition;
  let value: unknown = text;
  if (type === "boolean") {
    value = readBoolean(text);
    if (value === undefined) throw invalid(text, input, "expected true or false");
  } else if (type === "integer") {
    if (!isMadeOf("+-".includes(text.charAt(0)) ? text.slice(1) : text, DIGITS))
      throw invalid(text, input, "expected an integer");
    value = Number(text);
    if (!Number.isSafeInteger(value)) throw invalid(text, input, "the integer is too large to hold exactly");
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

function readBoolean(text: string): boolean | undefined {
  const word = text.trim().toLowerCase();
  if (["true", "1", "yes", "y", "on"].includes(word)) return true;
  return ["false", "0", "no", "n", "off"].includes(word) ? false : undefined;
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
    throw invalid(String(value), input, reason, isCliError(error) ? error.hint : undefined);
  }
}

function invalid(text: string, input: Input, reason: string, hint?: string): Error {
  const value = input.definition.secret ? "" : ` ${JSON.stringify(text)}`;
  return usageError(`invalid value${value} for ${describe(input)}: ${reason}`, hint);
}

function describe({ label, variable }: Input): string {
  return variable ? `${label} (from ${variable})` : label;
}
