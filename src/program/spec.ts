import type { Example, LoadedCommand } from "../define/command.ts";
import { kebabCase } from "../define/names.ts";
import type { ArgumentDefinitions, OptionDefinitions, ValueType } from "../define/values.ts";

export type BuiltinFlag = "help" | "version" | "json" | "verbose" | "no-color" | "dotenv" | "profile";

/** An argument or option as plain data. */
export interface ValueSpec {
  readonly name: string;
  /** The name as typed, without dashes. */
  readonly flag: string;
  /** Set only on the flags that bootline itself adds. An author's option may have the same name. */
  readonly builtin?: BuiltinFlag;
  readonly type: ValueType;
  readonly short?: string | undefined;
  readonly description?: string | undefined;
  readonly env?: string | undefined;
  readonly default?: unknown;
  readonly choices?: readonly unknown[] | undefined;
  readonly required?: boolean | undefined;
  readonly many?: boolean | undefined;
  readonly hidden?: boolean | undefined;
  /** Its other long flags, without dashes. */
  readonly aliases?: readonly string[] | undefined;
  readonly implied?: unknown;
  readonly valueName?: string | undefined;
  readonly deprecated?: string | undefined;
  readonly section?: string | undefined;
  readonly secret?: boolean | undefined;
  readonly config?: "user" | "project" | undefined;
  /** For a shared option on a route: the words of its group. */
  readonly group?: string | undefined;
  /** Its candidates for Tab come from the command's code. */
  readonly completes?: boolean | undefined;
}

/** A command as plain data: all that help, completion and docs need. */
export interface CommandSpec {
  readonly description?: string | undefined;
  readonly aliases?: readonly string[] | undefined;
  readonly examples?: readonly Example[] | undefined;
  readonly hidden?: boolean | undefined;
  readonly deprecated?: string | undefined;
  readonly section?: string | undefined;
  readonly exactlyOne?: readonly (readonly string[])[] | undefined;
  /** What a group shares with the commands below it. Also set, though empty, if it has only a warning for them. */
  readonly shared?: readonly ValueSpec[] | undefined;
  readonly raw?: boolean | undefined;
  readonly json?: boolean | undefined;
  readonly runs: boolean;
  readonly args: readonly ValueSpec[];
  readonly options: readonly ValueSpec[];
  /** Set for a Commander `Command`, which parses and prints help by itself: its subcommands. */
  readonly foreign?: { readonly [name: string]: CommandSpec } | undefined;
}

export function groupSpec(description?: string): CommandSpec {
  return { description, runs: false, args: [], options: [] };
}

export function describeCommand(command: LoadedCommand): CommandSpec {
  return {
    description: command.description,
    aliases: command.aliases,
    examples: command.examples,
    hidden: command.hidden,
    deprecated: command.deprecated,
    section: command.section,
    exactlyOne: command.exactlyOne,
    shared: command.sharedOptions || command.deprecated ? describeValues(command.sharedOptions) : undefined,
    raw: command.raw,
    json: command.print ? true : undefined,
    runs: command.run !== undefined,
    args: describeValues(command.args),
    options: describeValues(command.options),
  };
}

export function describeValues(definitions: OptionDefinitions | ArgumentDefinitions = {}): ValueSpec[] {
  return Object.entries(definitions).map(([name, value]) => ({
    name,
    flag: kebabCase(name),
    type: value.type,
    short: value.short,
    description: value.description,
    env: value.env,
    default: value.secret ? undefined : value.default,
    choices: value.choices,
    required: value.required,
    many: value.type === "map" || (value.multiple ?? value.variadic),
    hidden: value.hidden,
    aliases: value.aliases?.map(kebabCase),
    implied: value.implied,
    valueName: value.valueName,
    deprecated: value.deprecated,
    section: value.section,
    secret: value.secret,
    config: value.config,
    completes: value.complete ? true : undefined,
  }));
}

/** Whether the option is a bare flag, which never has a value. */
export function isBare({ type }: Pick<ValueSpec, "type">): boolean {
  return type === "boolean" || type === "count";
}

/** An option's key in a config file, such as `db.seed.rows`. */
export function configKey(path: string, name: string): string {
  return path ? `${path.replaceAll(" ", ".")}.${name}` : name;
}

/** Specs at hand, by their commands' words, which no manifest may have. */
export type KnownSpecs = readonly (readonly [path: string, spec: CommandSpec])[];
