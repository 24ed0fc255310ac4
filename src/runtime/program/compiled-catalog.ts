import { joinWords } from "../define/names.ts";
import { traceChunk } from "../host/output/stage-trace.ts";
import type { Catalog, CommandEntry, Listing } from "./catalog.ts";
import type { CommandSpec } from "./spec.ts";

/**
 * The commands as a build writes them. They are text, searched and parsed only where a run needs them,
 * so that start-up does not grow with their number.
 */
export interface CompiledCommands {
  /**
   * A line for each command and alias. Tabs separate its path, an alias's real path, marks, id, file, and the JSON of a
   * group's shared options. The marks are "g" for a group, "b" for a builtin, and "u" if the build could not check it.
   */
  readonly index: string;
  load(id: number): Promise<unknown>;
  help(): Promise<CompiledHelp>;
}

export interface CompiledHelp {
  /** JSON of each group's listings, by its path. */
  readonly listings: { readonly [path: string]: string };
  /** JSON of each command's spec, by its id. The JSON is "null" if the build could not load the command. */
  readonly specs: readonly string[];
}

interface IndexLine {
  readonly realPath: string;
  readonly marks: string;
  readonly id: number;
  readonly source: string;
  readonly shared: string;
}

export function readIndexLine(line: string): IndexLine {
  const [, realPath = "", marks = "", id, source = "", shared = ""] = line.split("\t");
  return { realPath, marks, id: Number(id), source, shared };
}

export function compiledCatalog(commands: CompiledCommands): Catalog {
  let loading: Promise<CompiledHelp> | undefined;
  const help = (): Promise<CompiledHelp> => {
    if (!loading) traceChunk("help data");
    loading ??= commands.help();
    return loading;
  };
  const lookUp = (words: string): CommandEntry | undefined => {
    const start = commands.index.indexOf(`\n${words}\t`);
    if (start < 0) return undefined;
    const line = commands.index.slice(start + 1, commands.index.indexOf("\n", start + 1));
    const { realPath, marks, id, source, shared } = readIndexLine(line);
    return {
      path: realPath || words,
      source,
      isGroup: marks.includes("g"),
      isChecked: !marks.includes("u"),
      shared: shared ? JSON.parse(shared) : undefined,
      owner: marks.includes("b") ? "builtin" : "app",
      load: source ? () => commands.load(id) : undefined,
      recorded: async () => (JSON.parse((await help()).specs[id] ?? "null") as CommandSpec | null) ?? undefined,
    };
  };
  return {
    root: lookUp("") as CommandEntry,
    find: (parent, word) => lookUp(joinWords(parent, word)),
    async list(parent) {
      const { listings } = await help();
      return Object.hasOwn(listings, parent) ? (JSON.parse(listings[parent] as string) as Listing[]) : [];
    },
  };
}
