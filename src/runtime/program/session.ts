import type { CommandContext, Paths } from "../define/context.ts";
import { appPaths } from "../host/files/paths.ts";
import type { Output } from "../host/output/output.ts";
import type { App } from "./app.ts";
import type { BuiltinFlags } from "./builtin-flags.ts";
import type { Catalog } from "./catalog.ts";
import type { Route } from "./route.ts";

export type DotenvLayer = "dotenv" | "workspace" | "config";
export type VariableStatus = "set" | "overridden" | "unsafe" | "unlisted" | "ambiguous";

export type DotenvVariable =
  | { readonly value: string; readonly problem?: undefined }
  | { readonly value?: undefined; readonly problem: string; readonly line: number };

export interface DotenvFile {
  readonly file: string;
  readonly layer: DotenvLayer;
  readonly variables: ReadonlyMap<string, DotenvVariable>;
  /** What became of each variable. */
  readonly statuses: Map<string, VariableStatus>;
  /** Why the whole file is ignored. */
  readonly problem?: string;
}

export interface VariableOrigin {
  /** Undefined for an alias of a variable of the real environment. */
  readonly layer?: DotenvLayer;
  /** Says where the value came from, as in "set in /work/.env". */
  readonly phrase: string;
  /** The message for a line that claimed the variable and gave it no value. */
  readonly problem?: string | undefined;
  /** `./.env` set the variable for a "project" option, and no other option may read it. */
  readonly isForProjectOptions?: boolean;
}

/** What the dotenv files and the profile have made of a run. Its lists grow when a command's options ask for `./.env`. */
export interface Environment {
  readonly profile?: string | undefined;
  /** The app's folders, which no file can move once they are fixed. */
  readonly paths?: Paths;
  readonly files: DotenvFile[];
  /** For each variable that a file or an alias set. */
  readonly origins: Map<string, VariableOrigin>;
  /** The earlier value of each variable that was changed. */
  readonly replaced: Map<string, string | undefined>;
  /** Mistakes in --dotenv or --profile. They are thrown only once the flag is known not to be the command's own. */
  readonly flagErrors: Error[];
}

/** The part of a run that code outside boot/ and mcp/ can see. It has no log, and no way to exit. */
export interface Session {
  readonly app: App;
  readonly output: Output;
  /** The folder whose `.env` and config file count, if there is one. */
  readonly host: { projectFolder(): string | undefined };
  readonly argv: readonly string[];
  /** The app's commands and, once they are attached, the plugins'. */
  readonly catalog: Catalog;
  readonly route: Route;
  readonly flags: BuiltinFlags;
  readonly environment: Environment;
  /** Loads the hooks that plugins declare. It is set once the plugins' index has been read. */
  readonly pluginHooks?: (when: "before" | "after") => Promise<PluginHook[]>;
}

export type PluginHook = (context: unknown) => unknown;

export const SESSION: unique symbol = Symbol("session");

export function emptyEnvironment(): Environment {
  return { files: [], origins: new Map(), replaced: new Map(), flagErrors: [] };
}

/** A builtin's context holds the session, since builtins know more of a run than an app's commands do. */
export function sessionOf(context: Pick<CommandContext, "command">): Session {
  return Reflect.get(context, SESSION) as Session;
}

export function pathsOf({ app, environment }: Session): Paths {
  return environment.paths ?? appPaths(app.manifest.name, environment.profile);
}
