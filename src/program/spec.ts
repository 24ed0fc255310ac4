import type { Example, LoadedCommand } from "../define/command.ts";
import { kebabCase } from "../define/names.ts";
import type { ArgumentDefinitions, OptionDefinitions, ValueType } from "../define/values.ts";

/** An argument or option as plain data. */
export interface ValueSpec {
  readonly name: string;
  /** The name as typed, without dashes. */
  readonly flag: string;
  readonly type: ValueType;
  readonly short?: string | undefined;
  readonly description?: string | undefined;
  readonly env?: string | undefined;
  readonly default?: unknown;
  readonly choices?: readonly unknown[] | undefined;
  readonly required?: boolean | undefined;
  readonly many?: boolean | undefined;
  readonly hidden?: boolean | undefined;
  /** Its candidates for Tab come from the command's code. */
  readonly completes?: boolean | undefined;
}

/** A command as plain data: all that help, completion and docs need. */
export interface CommandSpec {
  readonly description?: string | undefined;
  readonly aliases?: readonly string[] | undefined;
  readonly examples?: readonly Example[] | undefined;
  readonly hidden?: boolean | undefined;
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
    many: value.multiple ?? value.variadic,
    hidden: value.hidden,
    completes: value.complete ? true : undefined,
  }));
}
