import type { AppManifest } from "./app.ts";
import { type Catalog, type CommandEntry, isInternal } from "./catalog.ts";
import { globalOptions, readFlags, type Scope } from "./flags.ts";
import type { ValueSpec } from "./spec.ts";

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
  readonly unmatched?: number;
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
