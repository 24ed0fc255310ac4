import type { AppManifest } from "./app.ts";
import { type Catalog, type CommandEntry, isInternal } from "./catalog.ts";
import {
  DOTENV,
  globalOptions,
  HELP,
  isBuiltIn,
  JSON_OUTPUT,
  mayBeBuiltIn,
  NO_COLOR,
  optionsAfter,
  PROFILE,
  readFlags,
  type Scope,
  scanWords,
  VERBOSE,
  VERSION,
} from "./flags.ts";
import type { CommandSpec, ValueSpec } from "./spec.ts";

/** The command that the user's words name, and the words on either side of it. */
export interface Route {
  readonly entry: CommandEntry;
  /** The groups that the words passed through or ended at, without the root. */
  readonly groups: readonly CommandEntry[];
  readonly scope: Scope;
  /** The global and shared flags before and between the command's words. */
  readonly leading: readonly string[];
  readonly trailing: readonly string[];
  /** In a group, the place in `trailing` of the word that names none of its commands. */
  readonly unmatched?: number | undefined;
  /** The words began with `help`. */
  readonly viaHelp: boolean;
}

export function findRoute(words: readonly string[], manifest: AppManifest, catalog: Catalog): Route {
  const leading: string[] = [];
  let entry = catalog.root;
  const groups: CommandEntry[] = [];
  let scope: Scope = manifest;
  let viaHelp = false;
  let start = 0;
  while (entry.isGroup || (start === 0 && isInternal(words[0] ?? ""))) {
    const at = skipGlobalFlags(words, start, scope, entry.path === "");
    const word = words[at];
    if (word === undefined || word.startsWith("-")) break;
    const child =
      word && !word.includes(" ") && !word.includes("\t") && !word.includes("\n")
        ? catalog.find(entry.path, word)
        : undefined;
    if (!child && !entry.isGroup) break;
    if (!child && (word !== "help" || entry.path || viaHelp)) {
      return { entry, groups, scope, leading, trailing: words.slice(start), unmatched: at - start, viaHelp };
    }
    leading.push(...words.slice(start, at));
    viaHelp ||= !child;
    entry = child ?? entry;
    if (child?.isGroup) groups.push(child);
    if (child?.isGroup && child.shared) scope = withShared(scope, child.path, child.shared);
    start = at + 1;
  }
  return { entry, groups, scope, leading, trailing: words.slice(start), viaHelp };
}

export function withShared(scope: Scope, group: string, shared: readonly ValueSpec[]): Scope {
  return { profiles: scope.profiles, options: [...shared.map((option) => ({ ...option, group })), ...scope.options] };
}

export function skipGlobalFlags(words: readonly string[], start: number, scope: Scope, isRoot: boolean): number {
  let at = start;
  while (words[at]?.startsWith("-")) {
    const { next, known } = readFlags(words, at, globalOptions(scope, isRoot));
    if (!known) break;
    at = next;
  }
  return at;
}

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

const NO_FLAGS: RunFlags = {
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
  const last = (flag: ValueSpec): (typeof uses)[number] | undefined =>
    uses.findLast(({ option }) => isBuiltIn(option, flag));
  // Whichever of --help and --version comes first ends the parse.
  const ending = uses.find(({ option }) => isBuiltIn(option, HELP) || isBuiltIn(option, VERSION))?.option.flag;
  return {
    help: ending === "help" || (route.viaHelp && !ending),
    version: ending === "version",
    json: last(JSON_OUTPUT) !== undefined,
    verbose: last(VERBOSE) !== undefined,
    noColor: last(NO_COLOR) !== undefined,
    dotenv: last(DOTENV)?.value,
    profile: last(PROFILE)?.value,
  };
}

/** `--help` or `--version` and nothing else: these read no file and look for no plugin. */
export function bareRequest(words: readonly string[]): "help" | "version" | undefined {
  if (words.length !== 1) return undefined;
  if (words[0] === "--help" || words[0] === "-h") return "help";
  return words[0] === "--version" || words[0] === "-V" ? "version" : undefined;
}
