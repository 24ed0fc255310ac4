import { joinWords, lastWord, parentOf } from "../define/names.ts";
import type { CommandSpec, ListingFields, ValueSpec } from "./spec.ts";

/** What is known of a command before its code is loaded. */
export interface CommandEntry {
  /** The command's words, such as "db seed". The root's path is empty. */
  readonly path: string;
  readonly isGroup: boolean;
  /** The build has checked its definition. */
  readonly isChecked?: boolean;
  readonly source: string;
  readonly owner: "app" | "builtin" | "plugin" | "external";
  readonly description?: string;
  /** Absent for a group that is only a folder. */
  readonly load?: (() => unknown) | undefined;
  /** The options that a group shares, if its definition is known. */
  readonly shared?: readonly ValueSpec[];
  /** The spec that a plugin's manifest declares, for completion. */
  readonly declared?: (() => CommandSpec) | undefined;
  /** The spec that the build recorded. */
  readonly recorded?: (() => Promise<CommandSpec | undefined>) | undefined;
}

/** What a group's help shows of one command. */
export interface Listing extends Omit<ListingFields, "hidden"> {
  readonly name: string;
}

export interface Catalog {
  readonly root: CommandEntry;
  /** The command that `word` names, by name or alias, in the group at `parent`. */
  find(parent: string, word: string): CommandEntry | undefined;
  /** The commands of a group that help shows. */
  list(parent: string): Promise<readonly Listing[]>;
}

export type CommandRow = Omit<CommandEntry, "isGroup"> & ListingFields;

/** A catalog over rows held in memory. The first row for a path wins, and missing groups are filled in. */
export function tableCatalog(rows: readonly CommandRow[]): Catalog {
  const table = withGroups(rows);
  const groups = new Set([...table.keys()].filter((path) => path && !isInternal(path)).map(parentOf));
  const entry = (row: CommandRow): CommandEntry => ({ ...row, isGroup: groups.has(row.path) });
  const within = (parent: string): CommandRow[] =>
    [...table.values()].filter(({ path }) => path && parentOf(path) === parent);
  return {
    root: entry(table.get("") as CommandRow),
    find(parent, word) {
      const row = table.get(joinWords(parent, word)) ?? within(parent).find(({ aliases }) => aliases?.includes(word));
      return row && entry(row);
    },
    list: async (parent) =>
      within(parent)
        .filter(({ hidden }) => !hidden)
        .sort((a, b) => compareNames(a.path, b.path))
        .map(({ path, description, aliases, section, deprecated }) => ({
          name: lastWord(path),
          description,
          aliases,
          section,
          deprecated,
        })),
  };
}

export function entryAt(catalog: Catalog, path: string): CommandEntry | undefined {
  return path ? catalog.find(parentOf(path), lastWord(path)) : catalog.root;
}

/** Whether a group has to be imported to learn which options it shares. */
export function isUninspected({ load, isChecked, shared }: CommandEntry): boolean {
  return load !== undefined && !isChecked && !shared;
}

/** Commands such as `__install` are for scripts. They do not turn a CLI with no subcommands into a group. */
export function isInternal(path: string): boolean {
  return path.startsWith("__");
}

export function withGroups(rows: readonly CommandRow[]): Map<string, CommandRow> {
  const table = new Map<string, CommandRow>();
  for (const row of rows) if (!table.has(row.path)) table.set(row.path, row);
  // A Map's iterator also visits what is added on the way, so grandparents are filled in too.
  for (const { path, source, owner } of table.values()) {
    if (!table.has(parentOf(path))) table.set(parentOf(path), { path: parentOf(path), source, owner });
  }
  if (!table.has("")) table.set("", { path: "", source: "the app", owner: "app" });
  return table;
}

export function compareNames(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
