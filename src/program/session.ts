import type { Paths } from "../define/command.ts";
import { appPaths } from "../host/files/paths.ts";
import type { App } from "./app.ts";
import type { Catalog } from "./catalog.ts";
import { findRoute, type Route, type RunFlags, readRunFlags } from "./route.ts";

/** What became of one variable of a dotenv file. */
export type VariableFate = "set" | "overridden" | "unsafe" | "unlisted";

export interface DotenvReport {
  readonly file: string;
  readonly layer: "dotenv" | "workspace" | "config";
  readonly variables: { readonly [name: string]: VariableFate };
  readonly problem?: string;
}

interface EnvironmentReport {
  readonly files: DotenvReport[];
  /** For each variable that a file or an alias set: where its value came from, in words. */
  readonly origins: Map<string, string>;
}

/** One run of the app. The stages fill it in, and builtins read it. */
export interface Session {
  readonly app: App;
  readonly words: readonly string[];
  /** The app's commands and, once they are attached, the plugins'. */
  catalog: Catalog;
  route: Route;
  flags: RunFlags;
  profile: string | undefined;
  paths: Paths | undefined;
  environment: EnvironmentReport;
  /** Loads the `before` and `after` hooks that plugins declare. Undefined until plugins are attached. */
  pluginHooks: ((when: "before" | "after") => Promise<PluginHook[]>) | undefined;
}

export type PluginHook = (context: unknown) => unknown;

let current: Session | undefined;

export function startSession(app: App, words: readonly string[]): Session {
  const route = findRoute(words, app.manifest, app.catalog);
  current = {
    app,
    words,
    route,
    catalog: app.catalog,
    flags: readRunFlags(route, app.manifest),
    profile: undefined,
    paths: undefined,
    environment: { files: [], origins: new Map() },
    pluginHooks: undefined,
  };
  return current;
}

export function sessionIfStarted(): Session | undefined {
  return current;
}

export function currentSession(): Session {
  if (!current) throw new Error("a builtin ran outside the pipeline");
  return current;
}

export function pathsOf(session: Session): Paths {
  session.paths ??= appPaths(session.app.manifest.name, session.profile);
  return session.paths;
}
