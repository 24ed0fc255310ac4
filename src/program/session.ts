import type { CommandContext, Paths } from "../define/context.ts";
import { appPaths } from "../host/files/paths.ts";
import type { Output } from "../host/output/output.ts";
import type { App } from "./app.ts";
import type { BuiltinFlags } from "./builtin-flags.ts";
import { NO_FLAGS } from "./builtin-flags.ts";
import type { Catalog } from "./catalog.ts";
import { findRoute, type Route } from "./route.ts";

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

interface EnvironmentReport {
  readonly files: DotenvFile[];
  /** For each variable that a file or an alias set. */
  readonly origins: Map<string, VariableOrigin>;
  workspaceRead?: Promise<void>;
  /** The earlier value of each variable that was changed. */
  readonly replaced: Map<string, string | undefined>;
  /** A mistake in --dotenv or --profile. It is thrown only once the flag is known not to be the command's own. */
  flagError?: Error;
}

/** The part of a run's state that the folders below boot/ can see. The stages fill it in. */
export interface Session {
  readonly app: App;
  readonly output: Output;
  /** False in a test's process, which the run must leave as it found it. */
  readonly ownsProcess?: boolean;
  /** The working directory is a test's by accident, so no project's files are read from there. */
  ignoresProject?: boolean;
  /** A test's answer to whether a person is there, in the place of the terminal's. */
  hasPerson?: boolean;
  /** `bootline dev` started the run, so the person at the terminal is the app's author. */
  isDev?: boolean;
  readonly argv: readonly string[];
  /** The app's commands and, once they are attached, the plugins'. */
  catalog: Catalog;
  route: Route;
  flags: BuiltinFlags;
  profile: string | undefined;
  paths: Paths | undefined;
  environment: EnvironmentReport;
  arePluginsAttached?: boolean;
  /** Loads the `before` and `after` hooks that plugins declare. */
  pluginHooks?: (when: "before" | "after") => Promise<PluginHook[]>;
}

export type PluginHook = (context: unknown) => unknown;

export const SESSION: unique symbol = Symbol("session");

export function createSession(app: App, argv: readonly string[]): Omit<Session, "output"> {
  const route = findRoute(argv, app.manifest, app.catalog);
  return {
    app,
    argv,
    route,
    catalog: app.catalog,
    flags: NO_FLAGS,
    profile: undefined,
    paths: undefined,
    environment: emptyEnvironment(),
  };
}

export function emptyEnvironment(): EnvironmentReport {
  return { files: [], origins: new Map(), replaced: new Map() };
}

/** A builtin's context holds the session, since builtins know more of a run than an app's commands do. */
export function sessionOf(context: Pick<CommandContext, "command">): Session {
  return Reflect.get(context, SESSION) as Session;
}

export function pathsOf(session: Session): Paths {
  session.paths ??= appPaths(session.app.manifest.name, session.profile);
  return session.paths;
}
