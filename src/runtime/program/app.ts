import type { CliSettings, LoadedCli } from "../define/cli.ts";
import type { Catalog } from "./catalog.ts";
import { describeValues, type ValueSpec } from "./spec.ts";

// This folder turns argv into a call of one command. route.ts finds the command in the catalog, parse.ts splits its
// arguments, values/ converts them, and help/ renders help and completions. All of that works on specs: plain data about
// commands, which a build records so that no other command has to be imported.

export interface AppManifest extends CliSettings {
  readonly name: string;
  readonly version: string;
  readonly options: readonly ValueSpec[];
  readonly rootTakesArguments: boolean;
  /** The name in package.json, by which a plugin may name its host. */
  readonly packageName?: string | undefined;
}

export interface App {
  readonly manifest: AppManifest;
  readonly catalog: Catalog;
  /** The definition with its functions. In a built app this runs the author's code. */
  loadCli(): LoadedCli | Promise<LoadedCli>;
}

export interface PackageFacts {
  readonly name: string;
  readonly version: string;
  readonly description?: string;
  readonly packageName?: string | undefined;
}

export function describeApp(cli: LoadedCli, defaults: PackageFacts, rootTakesArguments: boolean): AppManifest {
  const { hooks: _hooks, services: _services, commands: _commands, options, ...settings } = cli;
  const description = cli.description ?? defaults.description;
  return {
    ...settings,
    ...(description ? { description } : {}),
    name: cli.name ?? defaults.name,
    version: cli.version ?? defaults.version,
    aliases: cli.builtins?.includes("update") ? { "--update": "update", ...cli.aliases } : (cli.aliases ?? {}),
    options: describeValues(options),
    packageName: cli.builtins?.includes("plugins") ? defaults.packageName : undefined,
    rootTakesArguments,
  };
}
