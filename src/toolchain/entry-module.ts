import { joinWords, lastWord, parentOf } from "../define/names.ts";
import { compareNames, isInternal, type Listing } from "../program/catalog.ts";
import type { CompiledHelp } from "../program/compiled-catalog.ts";
import { firstLine } from "../program/help-model.ts";
import type { InspectedCommand, Inspection } from "./inspect.ts";

export interface EntryImports {
  /** The specifier of one of bootline's own files, such as "src/boot/launch.ts". */
  runtime(path: string): string;
  /** The specifier of one of the project's files. */
  project(path: string): string;
  /** The `defineCli` file; none for an existing CLI. */
  readonly cli: string | undefined;
  /** An expression for a promise of the help data. */
  readonly help: string;
}

const quote = JSON.stringify;

/** The module that starts an app: its manifest as data, and a lazy import for each command. */
export function entryModule({ manifest, commands }: Inspection, imports: EntryImports): string {
  const cases = commands.map(({ source, builtin }, id) =>
    source ? `case ${id}: return import(${quote(builtin ? imports.runtime(source) : imports.project(source))});\n` : "",
  );
  return `import { launch } from ${quote(imports.runtime("src/boot/launch.ts"))};
launch(
  ${quote(manifest)},
  { index: ${quote(commandIndex(commands))}, help: () => ${imports.help}, load(id) { switch (id) {\n${cases.join("")}} } },
  ${imports.cli ? `() => import(${quote(imports.project(imports.cli))})` : "async () => ({ default: {} })"},
);
`;
}

export function helpData({ commands }: Inspection): CompiledHelp {
  return {
    listings: Object.fromEntries([...listingsByGroup(commands)].map(([group, listings]) => [group, quote(listings)])),
    specs: commands.map(({ spec }) => quote(spec ?? null)),
  };
}

export function listingsByGroup(commands: readonly InspectedCommand[]): Map<string, Listing[]> {
  const groups = new Map<string, Listing[]>();
  for (const { path, spec } of commands.toSorted((a, b) => compareNames(a.path, b.path))) {
    if (!path || spec?.hidden || isInternal(path)) continue;
    const listings = groups.get(parentOf(path)) ?? [];
    const head = [lastWord(path), firstLine(spec?.description)] as const;
    listings.push(spec?.aliases?.length ? [...head, spec.aliases] : head);
    groups.set(parentOf(path), listings);
  }
  return groups;
}

function commandIndex(commands: readonly InspectedCommand[]): string {
  const lines = commands.flatMap(({ path, source, builtin, isGroup, spec }, id) => {
    const names = [path, ...(path ? (spec?.aliases ?? []) : []).map((alias) => joinWords(parentOf(path), alias))];
    return names.map((words) => [words, path, isGroup ? "g" : "", builtin ? "builtin" : "", id, source].join("\t"));
  });
  return `\n${lines.join("\n")}\n`;
}
