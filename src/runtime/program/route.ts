import type { AppManifest } from "./app.ts";
import { type Catalog, type CommandEntry, isInternal } from "./catalog.ts";
import { globalOptions, type OptionScope, readFlags } from "./flags.ts";
import type { ValueSpec } from "./spec.ts";

/** The command that argv names, and the arguments before and after its name. */
export interface Route {
  readonly entry: CommandEntry;
  /** The groups that the route passes through or ends at, without the root. */
  readonly groups: readonly CommandEntry[];
  readonly scope: OptionScope;
  /** The global and shared flags before and between the command's words. */
  readonly leading: readonly string[];
  readonly trailing: readonly string[];
  /** In a group: the index in `trailing` of the word that names none of the group's commands. */
  readonly unmatched?: number;
  /** argv began with `help`. */
  readonly viaHelp: boolean;
}

export function findRoute(argv: readonly string[], manifest: AppManifest, catalog: Catalog): Route {
  const leading: string[] = [];
  let entry = catalog.root;
  const groups: CommandEntry[] = [];
  let scope: OptionScope = manifest;
  let viaHelp = false;
  let start = 0;
  while (entry.isGroup || (start === 0 && isInternal(argv[0] ?? ""))) {
    const at = argv[start]?.startsWith("-") ? skipGlobalFlags(argv, start, scope, entry.path === "") : start;
    const word = argv[at];
    if (word === undefined || word.startsWith("-")) break;
    const child =
      word && !word.includes(" ") && !word.includes("\t") && !word.includes("\n")
        ? catalog.find(entry.path, word)
        : undefined;
    if (!child && !entry.isGroup) break;
    if (!child && (word !== "help" || entry.path || viaHelp)) {
      return { entry, groups, scope, leading, trailing: argv.slice(start), unmatched: at - start, viaHelp };
    }
    for (let flag = start; flag < at; flag++) leading.push(argv[flag] as string);
    viaHelp ||= !child;
    entry = child ?? entry;
    if (child?.isGroup) groups.push(child);
    if (child?.isGroup && child.shared) scope = withShared(scope, child.path, child.shared);
    start = at + 1;
  }
  return { entry, groups, scope, leading, trailing: argv.slice(start), viaHelp };
}

export function withShared(scope: OptionScope, group: string, shared: readonly ValueSpec[]): OptionScope {
  return { profiles: scope.profiles, options: [...shared.map((option) => ({ ...option, group })), ...scope.options] };
}

export function skipGlobalFlags(argv: readonly string[], start: number, scope: OptionScope, isRoot: boolean): number {
  let at = start;
  while (argv[at]?.startsWith("-")) {
    const { next, known } = readFlags(argv, at, globalOptions(scope, isRoot));
    if (!known) break;
    at = next;
  }
  return at;
}
