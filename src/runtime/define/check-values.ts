import { didYouMean } from "../text/suggest.ts";
import { kebabCase } from "./names.ts";
import { checkShape, isRecord, isStrings, type Refuse, type Shape } from "./shape.ts";
import type { ArgumentDefinitions, OptionDefinitions, ValueType } from "./values.ts";

const NAME = /^[A-Za-z]\w*(-\w+)*$/;

const BUILT_IN_FLAGS = ["--help", "-h", "--version", "-V", "--verbose", "--color", "--no-color", "--dotenv", "--json"];

const FITS: Record<ValueType, (value: unknown) => boolean> = {
  string: (value) => typeof value === "string",
  path: (value) => typeof value === "string",
  boolean: (value) => typeof value === "boolean",
  integer: Number.isSafeInteger,
  number: Number.isFinite,
  count: (value) => Number.isSafeInteger(value) && (value as number) >= 0,
  map: (value) => isRecord(value) && isStrings(Object.values(value)),
};

const COMMON: Shape = {
  type: ["string, boolean, integer, number, path, count or map", (type) => Object.hasOwn(FITS, String(type))],
  description: "string",
  env: ["a variable's name", (name) => typeof name === "string" && /^[^\s=]+$/.test(name)],
  default: ["a value", () => true],
};
const VALUED: Shape = {
  ...COMMON,
  choices: ["a list that is not empty", (list) => Array.isArray(list) && list.length > 0],
  required: "boolean",
  secret: "boolean",
  parse: ["a function or a Standard Schema", (parse) => typeof parse === "function" || "~standard" in Object(parse)],
  complete: "function",
  valueName: "line",
};
const FLAGGED: Shape = {
  short: ["one letter or digit, without the dash", (short) => typeof short === "string" && /^[A-Za-z\d]$/.test(short)],
  conflicts: ["an option's name, or a list of them", (names) => typeof names === "string" || isStrings(names)],
  hidden: "boolean",
  aliases: [
    'a list of long names without dashes, such as ["force"]',
    (names) => isStrings(names) && names.every((name) => name.length > 1 && NAME.test(name)),
  ],
  deprecated: "line",
  section: "line",
  config: ['"user" or "project"', (layer) => layer === "user" || layer === "project"],
};
const { choices: _choices, ...PAIRS } = VALUED;
const SWITCH: Shape = { ...COMMON, ...FLAGGED };
const OPTION: Shape = { ...VALUED, ...FLAGGED, multiple: "boolean", implied: ["a value", () => true] };
const SHAPES: Partial<Record<ValueType, Shape>> = { boolean: SWITCH, count: SWITCH, map: { ...PAIRS, ...FLAGGED } };
const ARGUMENT: Shape = {
  ...VALUED,
  type: [
    "string, boolean, integer, number or path",
    (type) => Object.hasOwn(FITS, String(type)) && type !== "count" && type !== "map",
  ],
  variadic: "boolean",
};

interface Value {
  readonly type: ValueType;
  readonly default?: unknown;
  readonly implied?: unknown;
  readonly choices?: readonly unknown[];
  readonly required?: boolean;
  readonly multiple?: boolean;
  readonly variadic?: boolean;
}

export function checkArguments(args: ArgumentDefinitions, refuse: Refuse): void {
  let previous: [string, Value] | undefined;
  for (const [name, arg] of Object.entries(args)) {
    checkValue(name, arg, ARGUMENT, `argument "${name}"`, refuse);
    if (previous?.[1].variadic) refuse(`argument "${previous[0]}" is variadic, so it must be the last`);
    if (arg.required && previous && !previous[1].required) {
      refuse(`required argument "${name}" cannot follow optional "${previous[0]}"`);
    }
    previous = [name, arg];
  }
}

/** `inherited` names the global options, which a command's `conflicts` may also refer to. */
export function checkOptions(options: OptionDefinitions, inherited: readonly string[], refuse: Refuse): void {
  const owners = new Map<string, string>();
  const names = [...Object.keys(options), ...inherited];
  for (const [name, option] of Object.entries(options)) {
    const shape = Object.hasOwn(SHAPES, option?.type) ? (SHAPES[option.type] as Shape) : OPTION;
    checkValue(name, option, shape, `option "${name}"`, refuse);
    for (const flag of flagsOf(name, option)) {
      if (owners.has(flag)) refuse(`options "${owners.get(flag)}" and "${name}" both use ${flag}`);
      owners.set(flag, name);
    }
    for (const other of [option.conflicts ?? []].flat()) {
      if (other === name || !names.includes(other)) {
        refuse(`option "${name}" conflicts with "${other}", which is not another option`, didYouMean(other, names));
      }
    }
  }
}

export function flagsOf(
  name: string,
  { short, aliases = [] }: { short?: string; aliases?: readonly string[] },
): string[] {
  return [...[name, ...aliases].map((each) => `--${kebabCase(each)}`), ...(short ? [`-${short}`] : [])];
}

/** Refuses an option that takes a flag which the bootstrap reads before it knows the command. */
export function refuseBuiltInFlags(
  options: OptionDefinitions,
  kind: string,
  hasProfiles: boolean,
  refuse: Refuse,
): void {
  const reserved = hasProfiles ? [...BUILT_IN_FLAGS, "--profile"] : BUILT_IN_FLAGS;
  for (const [name, option] of Object.entries(options)) {
    const taken = flagsOf(name, option).find((flag) => reserved.includes(flag));
    if (taken)
      refuse(`${kind} option "${name}" uses ${taken}, which is built in`, "A command's own option may use it.");
  }
}

function checkValue(name: string, value: Value, shape: Shape, subject: string, refuse: Refuse): void {
  if (!NAME.test(name)) refuse(`${subject} needs a name such as dryRun: letters and digits`);
  checkShape(value, shape, subject, refuse);
  if (!value.type) refuse(`${subject} has no type`, "Use string, boolean, integer, number or path.");
  const fits = FITS[value.type];
  if (value.choices && !value.choices.every(fits)) refuse(`the choices of ${subject} must be of type ${value.type}`);
  if (value.implied !== undefined && !(fits(value.implied) && (value.choices?.includes(value.implied) ?? true))) {
    refuse(`the implied value of ${subject} must be ${value.choices ? "one of its choices" : `of type ${value.type}`}`);
  }
  if (value.default === undefined) return;
  if (value.required) refuse(`${subject} is required, so its default would never be used`);
  const many = Boolean(value.multiple || value.variadic);
  if (many !== Array.isArray(value.default)) refuse(`the default of ${subject} must ${many ? "" : "not "}be a list`);
  for (const item of [value.default].flat()) {
    if (!fits(item)) refuse(`the default of ${subject} must be of type ${value.type}`);
    if (value.choices && !value.choices.includes(item)) {
      refuse(`the default ${JSON.stringify(item)} of ${subject} is not among its choices: ${value.choices.join(", ")}`);
    }
  }
}
