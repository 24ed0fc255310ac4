import type {
  ArgumentDefinition,
  ArgumentDefinitions,
  ArgumentValues,
  KnownKeys,
  OptionDefinition,
  OptionDefinitions,
  OptionValues,
} from "./values.ts";

/** Augment with `cli: typeof cli` to type the app's global options in every command. */
// biome-ignore lint/suspicious/noEmptyInterface: apps fill it by declaration merging.
export interface Register {}

export type None = Record<never, never>;
type GlobalOptions = Register extends { cli: { options?: infer O } } ? NonNullable<O> : None;

export type LogLevel = "debug" | "info" | "warn" | "error";
export type Logger = Readonly<Record<LogLevel, (message: string, fields?: Record<string, unknown>) => void>>;

export interface Paths {
  readonly config: string;
  readonly data: string;
  readonly cache: string;
  readonly logs: string;
}

export interface Runtime {
  readonly name: "node" | "bun";
  readonly version: string;
  readonly launch: "node" | "bun" | "node-binary" | "bun-binary";
  readonly platform: string;
  readonly arch: string;
}

export interface CommandContext<Args = Record<string, unknown>, Options = Record<string, unknown>> {
  /** The command's words, such as "db seed"; empty for the root command. */
  readonly command: string;
  readonly args: Args;
  readonly options: Options;
  /** What follows `--`; for a raw command, every word. */
  readonly rest: string[];
  /** Writes to the log and to stderr (`debug` only with --verbose). */
  readonly log: Logger;
  /** Aborts on Ctrl-C, SIGTERM and SIGHUP, and when the run fails elsewhere. */
  readonly signal: AbortSignal;
  /** Registers work for the end of the run. The last registered runs first. */
  readonly onCleanup: (cleanup: () => unknown) => void;
  /** The app's folders. They may not exist yet. */
  readonly paths: Paths;
  readonly runtime: Runtime;
}

export type Example = string | { readonly command: string; readonly description?: string };

interface CommandText {
  readonly description?: string;
  readonly aliases?: readonly string[];
  readonly examples?: readonly Example[];
  readonly hidden?: boolean;
}

type Context<A, O> = CommandContext<ArgumentValues<A>, OptionValues<Omit<GlobalOptions, keyof O> & O>>;

export interface CommandDefinition<A = ArgumentDefinitions, O = OptionDefinitions, Result = unknown>
  extends CommandText {
  readonly args?: A;
  readonly options?: O;
  /** Skips option parsing: every word after the command arrives in `rest`. */
  readonly raw?: boolean;
  /** Only a group's index file may leave it out. */
  run?(context: Context<A, O>): Result;
  /** Shows the result to a person. A command that has it also gets --json. */
  print?(result: Awaited<Result>, context: Context<A, O>): unknown;
}

/** Declares a command, inferring the types of its `args` and `options` from the literal. */
export function defineCommand<
  const A extends ArgumentDefinitions = None,
  const O extends OptionDefinitions = None,
  Result = unknown,
>(
  definition: CommandDefinition<A, O, Result> & {
    readonly args?: KnownKeys<A, ArgumentDefinition>;
    readonly options?: KnownKeys<O, OptionDefinition>;
  },
): CommandDefinition<A, O, Result> {
  return definition;
}

/** A command as the bootstrap sees it, once its literal types are gone. */
export interface LoadedCommand extends Omit<CommandDefinition, "run" | "print"> {
  run?(context: CommandContext): unknown;
  print?(result: unknown, context: CommandContext): unknown;
}
