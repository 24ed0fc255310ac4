import type { FlagUse } from "./flags.ts";
import { globalOptions, mayBeBuiltIn, optionsAfter, scanWords } from "./flags.ts";
import type { Route } from "./route.ts";
import type { BuiltinFlag, CommandSpec } from "./spec.ts";

/** The built-in flags of a run. */
export interface RunFlags {
  readonly help: boolean;
  readonly version: boolean;
  readonly json: boolean;
  readonly verbose: boolean;
  readonly noColor: boolean;
  readonly dotenv: string | undefined;
  readonly profile: string | undefined;
}

export const NO_FLAGS: RunFlags = {
  help: false,
  version: false,
  json: false,
  verbose: false,
  noColor: false,
  dotenv: undefined,
  profile: undefined,
};

/** Without the command's spec this is a first guess, since its own options may take the same names. */
export function readRunFlags(route: Route, spec?: CommandSpec): RunFlags {
  if (!route.viaHelp && !route.leading.some(mayBeBuiltIn) && !route.trailing.some(mayBeBuiltIn)) return NO_FLAGS;
  const isRoot = route.entry.path === "";
  const uses = [
    ...scanWords(route.leading, globalOptions(route.scope, true, spec)).uses,
    ...(spec?.raw ? [] : scanWords(route.trailing, optionsAfter(route.scope, isRoot, spec)).uses),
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

/** `--help` or `--version` and nothing else: these read no file and look for no plugin. */
export function bareRequest(words: readonly string[]): "help" | "version" | undefined {
  if (words.length !== 1) return undefined;
  if (words[0] === "--help" || words[0] === "-h") return "help";
  return words[0] === "--version" || words[0] === "-V" ? "version" : undefined;
}

/** Whether a shell asks for the candidates of a Tab, by Cobra's protocol. */
export function isCompletionRequest(argv: readonly string[]): boolean {
  return argv[0] === "__complete";
}
