import { basename } from "node:path";
import { joinWords, lastWord, parentOf } from "../../../runtime/define/names.ts";
import { attempt } from "../../../runtime/errors.ts";
import * as library from "../../../runtime/library.ts";
import { compareNames, isInternal, type Listing } from "../../../runtime/program/catalog.ts";
import type { CompiledHelp } from "../../../runtime/program/compiled-catalog.ts";
import { firstLine } from "../../../runtime/program/help/page.ts";
import type { InspectedCommand, Inspection } from "../read/inspection.ts";

interface EntryImports {
  /** The specifier of one of bootline's own files, such as "src/runtime/boot/launch-built.ts". */
  runtime(path: string): string;
  project(path: string): string;
  /** The file with `defineCli`. An existing CLI has none. */
  readonly cli: string | undefined;
  /** That file is plain data, so the entry can import it at once. */
  readonly isCliData?: boolean;
  /** An expression that imports the help data. Without it, the entry holds the data. */
  readonly help?: string;
}

const quote = JSON.stringify;
const LIBRARY = Object.keys(library).join(", ");

/** With more commands than this, their imports move out of the entry, which every run has to parse. */
const SHARD = 256;
/** A runtime compiles a whole function before it runs any of it, so each function holds only this many imports. */
const BATCH = 8;

/** The modules that start an app, by path: its manifest as data, and a lazy import for each command. */
export function entryModules(
  { manifest, commands }: Inspection,
  entry: string,
  imports: EntryImports,
): Record<string, string> {
  const cases = commands.map(({ source, builtin }, id) =>
    source ? `case ${id}: return import(${quote(builtin ? imports.runtime(source) : imports.project(source))});\n` : "",
  );
  const modules: Record<string, string> = {};
  const shards = inBatches(cases, SHARD).map((shard) => {
    const batches = inBatches(shard, BATCH).map((batch) => `() => { switch (id) {\n${batch.join("")}} }`);
    return `(id) => [${batches.join(", ")}][((id % ${SHARD}) / ${BATCH}) | 0]()`;
  });
  let [load] = shards;
  if (shards.length > 1) {
    for (const [index, shard] of shards.entries()) modules[`${entry}.${index}.mjs`] = `export default ${shard};`;
    const loaders = Object.keys(modules).map((file) => `() => import(${quote(`./${basename(file)}`)})`);
    load = `async (id) => (await [${loaders.join(", ")}][(id / ${SHARD}) | 0]()).default(id)`;
  }
  const cli = imports.cli && quote(imports.project(imports.cli));
  const help = imports.help ?? `Promise.resolve(${quote(helpData({ manifest, commands }))})`;
  const isEager = !cli || imports.isCliData;
  // Importing the library here keeps it in the entry's chunk, so that a command is the only other file to load.
  modules[entry] = `import { launch } from ${quote(imports.runtime("src/runtime/boot/launch-built.ts"))};
import { ${LIBRARY} } from ${quote(imports.runtime("src/runtime/index.ts"))};
${isEager ? (cli ? `import cli from ${cli};` : "const cli = {};") : ""}
launch(
  ${quote(manifest)},
  { index: ${quote(commandIndex(commands))}, help: () => ${help}, load: ${load} },
  ${isEager ? "() => cli" : `async () => (await import(${cli})).default`},
  () => [${LIBRARY}],
);
`;
  return modules;
}

/** Whether the module is one `defineCli` call on plain data, so that importing it can do nothing and take no time. */
export function isPlainData(code: string): boolean {
  const plain = attempt(() => new Bun.Transpiler({ loader: "ts", minifyWhitespace: true }).transformSync(code)) ?? "";
  const shape = plain.replace(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\b(?:true|false|\d+)\b|[\w$]+:/g, "");
  return (
    plain.includes('from"bootline"') &&
    /^import\{defineCli\}from;export default defineCli\([{}[\],:!-]*\);?\s*$/.test(shape)
  );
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
    const { aliases, section, deprecated } = spec ?? {};
    listings.push({ name: lastWord(path), description: firstLine(spec?.description), aliases, section, deprecated });
    groups.set(parentOf(path), listings);
  }
  return groups;
}

function inBatches<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

export function commandIndex(commands: readonly InspectedCommand[]): string {
  const lines = commands.flatMap(({ path, source, builtin, isGroup, spec }, id) => {
    const names = [path, ...(path ? (spec?.aliases ?? []) : []).map((alias) => joinWords(parentOf(path), alias))];
    const marks = `${isGroup ? "g" : ""}${builtin ? "b" : ""}${spec ? "" : "u"}`;
    const shared = isGroup && spec?.shared ? [quote(spec.shared)] : [];
    return names.map((words) => [words, words === path ? "" : path, marks, id, source, ...shared].join("\t"));
  });
  return `\n${lines.join("\n")}\n`;
}
