import { CliError } from "../errors.ts";
import { didYouMean } from "../text/suggest.ts";

/** What a field must be: a phrase for the error message, and a test. */
export type Rule = readonly [expected: string, test: (value: unknown) => boolean];
/** A rule for each key. With `Of`, the compiler asks for a rule when that type gains a field. */
export type Shape<Of = Record<string, unknown>> = { readonly [Key in keyof Of]-?: Rule | RuleName };
type RuleName = "string" | "line" | "boolean" | "function" | "object" | "strings";
export type Refuse = (problem: string, hint?: string) => never;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function isStrings(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === "string");
}

function namedRule(name: RuleName): Rule {
  const rules: Record<RuleName, Rule> = {
    string: ["a string", (value) => typeof value === "string"],
    line: ["one line of text", (value) => typeof value === "string" && /^[^\n\r]*\S[^\n\r]*$/.test(value)],
    boolean: ["true or false", (value) => typeof value === "boolean"],
    function: ["a function", (value) => typeof value === "function"],
    object: ["an object", isRecord],
    strings: ["a list of strings", isStrings],
  };
  return rules[name];
}

/** Returns a function that throws a CliError which names the file `source`. */
export function refuser(source: string): Refuse {
  return (problem, hint) => {
    throw new CliError(`${source}: ${problem}`, { hint });
  };
}

/** Refuses unknown keys, with a suggestion, and fields of the wrong type. */
export function checkShape(value: unknown, shape: Shape, subject: string, refuse: Refuse): void {
  if (!isRecord(value)) refuse(`${subject} must be an object`);
  for (const [key, field] of Object.entries(value)) {
    const given = Object.hasOwn(shape, key) ? shape[key] : undefined;
    const rule = typeof given === "string" ? namedRule(given) : given;
    if (!rule) {
      const keys = Object.keys(shape);
      refuse(`unknown key "${key}" in ${subject}`, didYouMean(key, keys) ?? `The keys are ${keys.join(", ")}.`);
    }
    if (field !== undefined && !rule[1](field)) refuse(`"${key}" in ${subject} must be ${rule[0]}`);
  }
}
