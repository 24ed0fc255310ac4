import type { FlagUse } from "./flags.ts";
import { globalOptions, mayHaveBuiltinFlag, optionsAfter, scanFlags } from "./flags.ts";
import type { Route } from "./route.ts";
import type { BuiltinFlag, CommandSpec } from "./spec.ts";

export interface BuiltinFlags {
  readonly help: boolean;
  readonly version: boolean;
  readonly json: boolean;
  readonly verbose: boolean;
  readonly noColor: boolean;
  readonly dotenv: string | undefined;
  readonly profile: string | undefined;
}

export const NO_FLAGS: BuiltinFlags = {
  help: false,
  version: false,
  json: false,
  verbose: false,
  noColor: false,
  dotenv: undefined,
  profile: undefined,
};

/** Without the command's spec the result is a guess, since the command's own options may have the same names. */
export function parseBuiltinFlags(route: Route, spec?: CommandSpec): BuiltinFlags {
  const mayHaveAny = route.viaHelp || mayHaveBuiltinFlag(route.leading) || mayHaveBuiltinFlag(route.trailing);
  return mayHaveAny ? scanBuiltinFlags(route, spec) : NO_FLAGS;
}

function scanBuiltinFlags(route: Route, spec: CommandSpec | undefined): BuiltinFlags {
  const isRoot = route.entry.path === "";
  const uses = [
    ...scanFlags(route.leading, globalOptions(route.scope, true, spec)).uses,
    ...(spec?.raw ? [] : scanFlags(route.trailing, optionsAfter(route.scope, isRoot, spec)).uses),
  ];
  const last = (flag: BuiltinFlag): FlagUse | undefined => uses.findLast(({ option }) => option.builtin === flag);
  // Whichever of --help and --version comes first ends the parse.
  const request = uses.map(({ option }) => option.builtin).find((flag) => flag === "help" || flag === "version");
  return {
    help: request === "help" || (route.viaHelp && !request),
    version: request === "version",
    json: last("json") !== undefined,
    verbose: last("verbose") !== undefined,
    noColor: last("no-color") !== undefined,
    dotenv: last("dotenv")?.value,
    profile: last("profile")?.value,
  };
}

/** Recognises `--help` or `--version` with no other argument. Such a run reads no file and looks for no plugin. */
export function loneRequest(argv: readonly string[]): "help" | "version" | undefined {
  if (argv.length !== 1) return undefined;
  if (argv[0] === "--help" || argv[0] === "-h") return "help";
  return argv[0] === "--version" || argv[0] === "-V" ? "version" : undefined;
}

/** Whether a shell asks for the candidates of a Tab, by Cobra's protocol. */
export function isCompletionRequest(argv: readonly string[]): boolean {
  return argv[0] === "__complete";
}
