import { kebabCase } from "../../define/names.ts";
import type { ArgumentDefinitions, StandardSchema } from "../../define/values.ts";
import { usageError } from "../../errors.ts";
import { envKey } from "../../host/process/env.ts";
import type { GivenOptions } from "../parse.ts";
import type { ValueSpec } from "../spec.ts";
import { isValueless } from "../spec.ts";

export interface Definition
  extends Pick<ValueSpec, "type" | "env" | "config" | "default" | "choices" | "required" | "secret" | "deprecated"> {
  readonly multiple?: boolean;
  readonly variadic?: boolean;
  readonly conflicts?: string | readonly string[];
  readonly parse?: ((value: never) => unknown) | StandardSchema | undefined;
}

/** Strongest first. */
const SOURCES = ["flag", "variable", "project", "user"] as const;

export interface Source {
  readonly kind: (typeof SOURCES)[number];
  /** For errors: the variable and the file that set it, or the config file with line and key. */
  readonly from?: string;
  /** What a relative path starts from, if not the working directory. */
  readonly folder?: string;
}

export interface Input {
  readonly kind: "argument" | "option";
  readonly name: string;
  /** How errors name the input: `--count` or `<name>`. */
  readonly label: string;
  /** The path of the command or group that declares the input, if known. */
  readonly owner: string | undefined;
  readonly definition: Definition;
  texts: readonly string[];
  /** Undefined if the input was not given. */
  source: Source | undefined;
}

type Origins = ReadonlyMap<string, string>;

export function optionInputs(
  options: Readonly<Record<string, Definition>>,
  owner: string | undefined,
  given: GivenOptions,
  origins: Origins,
): Input[] {
  return Object.entries(options).map(([name, definition]) => {
    const words = given.get(name);
    // Each use of a counting flag is given as "true". `invoke` gives the number itself.
    const texts = definition.type === "count" && words?.[0] === "true" ? [String(words.length)] : words;
    return withSource({ kind: "option", name, label: `--${kebabCase(name)}`, owner, definition }, texts, origins);
  });
}

export function argumentInputs(
  args: ArgumentDefinitions,
  given: (name: string, index: number) => readonly string[] | undefined,
  origins: Origins,
): Input[] {
  return Object.entries(args).map(([name, definition], index) => {
    const label = `<${definition.valueName ?? kebabCase(name)}>`;
    return withSource({ kind: "argument", name, label, owner: "", definition }, given(name, index), origins);
  });
}

export function isMany({ type, multiple, variadic }: Definition): boolean {
  return multiple === true || variadic === true || type === "map";
}

/** Conflicting options are an error if they come from the same kind of source. Otherwise the stronger source wins. */
export function resolveConflicts(inputs: readonly Input[]): void {
  for (const input of inputs) {
    if (!input.definition.conflicts) continue;
    for (const name of [input.definition.conflicts].flat()) {
      const other = inputs.find((candidate) => candidate.name === name);
      if (other && isOn(input) && isOn(other)) keepStronger(input, other);
    }
  }
}

export function keepStronger(a: Input, b: Input): void {
  const lead = rankOf(a) - rankOf(b);
  if (lead === 0) throw usageError(`${describeInput(a)} cannot be used with ${describeInput(b)}`);
  Object.assign(lead > 0 ? a : b, { texts: [], source: undefined });
}

export function rankOf({ source }: Input): number {
  return source ? SOURCES.indexOf(source.kind) : SOURCES.length;
}

/** Whether the option was given, and not merely turned off. */
export function isOn({ texts, definition }: Input): boolean {
  return texts.length > 0 && (!isValueless(definition) || readBoolean(texts.at(-1) ?? "") !== false);
}

export function secretsOf(inputs: readonly Input[]): string[] {
  return inputs
    .filter(({ definition }) => definition.secret)
    .flatMap(({ texts, definition }) =>
      definition.type === "map"
        ? [
            ...texts.map((text) => text.slice(text.indexOf("=") + 1)),
            ...Object.values(definition.default ?? {}).map(String),
          ]
        : [...texts, ...[definition.default ?? []].flat().map(String)],
    );
}

export function describeInput({ label, source }: Input): string {
  return source?.from ? `${label} (from ${source.from})` : label;
}

export function readBoolean(text: string): boolean | undefined {
  const word = text.trim().toLowerCase();
  if (["true", "1", "yes", "y", "on"].includes(word)) return true;
  return ["false", "0", "no", "n", "off"].includes(word) ? false : undefined;
}

/** Takes the input's text from the command line, or else from its environment variable. */
function withSource(
  base: Omit<Input, "texts" | "source">,
  given: readonly string[] | undefined,
  origins: Origins,
): Input {
  const input: Input = { ...base, texts: given ?? [], source: given && { kind: "flag" } };
  const { definition } = input;
  const { env, type, choices, required } = definition;
  const text = env && !given ? process.env[env] : undefined;
  if (!env || text === undefined) return input;
  const many = isMany(definition);
  // An empty variable is a value only where an empty value makes sense.
  if (text === "" && (type !== "string" || choices || many || required)) return input;
  const origin = origins.get(envKey(env));
  input.texts = many ? text.split(",").map((item) => item.trim()) : [text];
  input.source = { kind: "variable", from: origin ? `${env}, ${origin}` : env };
  return input;
}
