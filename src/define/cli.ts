import type { CommandContext, None } from "./command.ts";
import type { KnownKeys, OptionDefinition, OptionDefinitions, OptionValues } from "./values.ts";

export const BUILTINS = ["completion", "doctor", "logs", "plugins", "update"] as const;
export type BuiltinName = (typeof BUILTINS)[number];

/** A command listed by hand, for use without the tool. Help lists it from these fields, without loading it. */
interface CommandListing {
  readonly description?: string;
  readonly aliases?: readonly string[];
  readonly hidden?: boolean;
  readonly load?: () => unknown;
  readonly commands?: CommandListings;
}

export type CommandListings = { readonly [name: string]: CommandListing };

interface EnvSettings {
  /** Other names for a variable, such as `{ ACME_TOKEN: ["ACME_API_KEY"] }`. */
  readonly aliases?: { readonly [name: string]: readonly string[] };
  /** Which variables `./.env` may set: every ordinary one, those that match a pattern, or none. */
  readonly workspace?: boolean | readonly string[];
  /** Folders appended to PATH. */
  readonly path?: readonly string[];
}

interface Hooks<Options = Record<string, unknown>> {
  before?(context: CommandContext<Record<string, unknown>, Options>): unknown;
  /** Runs only after a command that succeeded. */
  after?(context: CommandContext<Record<string, unknown>, Options>): unknown;
}

export interface CliSettings {
  readonly name?: string;
  readonly version?: string;
  readonly description?: string;
  /** Semver ranges. */
  readonly requires?: { readonly node?: string; readonly bun?: string };
  /** Flags that stand for a command, such as `{ "--ls": "list" }`. */
  readonly aliases?: { readonly [flag: string]: string };
  readonly env?: EnvSettings;
  readonly builtins?: readonly BuiltinName[];
  /** Adds --profile, which gives each profile its own folders. */
  readonly profiles?: boolean;
  readonly log?: boolean;
  /** Ends the process after cleanup, whatever is still open. */
  readonly forceExit?: boolean;
}

export interface CliDefinition<O = OptionDefinitions> extends CliSettings {
  /** Options that every command takes. */
  readonly options?: O;
  readonly hooks?: Hooks<OptionValues<O>>;
  /** For use without the tool. The key `index` is the root command. */
  readonly commands?: CommandListings;
}

/** Declares an app. */
export function defineCli<const O extends OptionDefinitions = None>(
  definition: CliDefinition<O> & { readonly options?: KnownKeys<O, OptionDefinition> },
): CliDefinition<O> {
  return definition;
}

/** An app's definition as the bootstrap sees it. */
export interface LoadedCli extends Omit<CliDefinition, "hooks"> {
  readonly hooks?: Hooks;
}
