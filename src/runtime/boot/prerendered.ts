import { appPaths } from "../host/files/paths.ts";
import { columns, hasColor } from "../host/output/terminal.ts";
import { mayHavePlugins } from "../plugins/paths.ts";

/** A help page, for a range of terminal widths that share a layout. */
interface HelpPage {
  readonly from: number;
  readonly to: number;
  readonly plain: string;
  readonly coloured: string;
}

export type HelpPages = readonly HelpPage[];

/** What the pipeline would print for a lone `--version` or `--help`, as the build rendered it. */
export interface Prerendered {
  readonly version: string;
  readonly help: HelpPages;
  /** If one of these variables is set, the pipeline runs instead. */
  readonly bypassEnvVars: readonly string[];
}

/** The help and the completions of one command, where they depend on nothing of the user's. */
export interface PrerenderedCommand {
  readonly help?: HelpPages;
  /** All candidates for a Tab on a flag, and for a Tab on any other word. Cobra's directive comes last. */
  readonly flags?: string;
  readonly words?: string;
  /** The app's name, if `words` is right only while the app has no plugins. */
  readonly unlessPluginsOf?: string;
}

/**
 * Returns every `PrerenderedCommand` in one string, so that a run parses only the part that it needs. An index comes first,
 * with a line for each command: its words, each followed by a tab, then a space and its offset. A NUL ends the index, and
 * each command's JSON.
 */
export type PrerenderedTable = () => string;

/** The entry of a binary. Printing prerendered output takes less time than loading the pipeline would. */
export function printOrLaunch(
  prerendered: Prerendered,
  table: PrerenderedTable,
  write: (text: string) => boolean,
  launch: () => unknown,
): void {
  try {
    const text = findOutput(prerendered, table, process.argv);
    if (text !== undefined && write(text)) return;
  } catch {
    // The pipeline runs into the same failure, and reports it.
  }
  launch();
}

function findOutput(
  { version, help, bypassEnvVars }: Prerendered,
  table: PrerenderedTable,
  argv: readonly string[],
): string | undefined {
  const last = argv[argv.length - 1] ?? "";
  const isTab = argv[2] === "__complete" && argv.length > 3;
  const isVersion = argv.length === 3 && (last === "--version" || last === "-V");
  const isHelp = argv.length === 3 ? last === "--help" || last === "-h" : last === "--help";
  if (!(isTab || isVersion || isHelp)) return undefined;
  for (const name of bypassEnvVars) if (process.env[name]) return undefined;
  if (isVersion) return version;
  if (isTab) return completeFrom(lookUp(table, argv.slice(3, -1)), last);
  const width = columns(1);
  const pages = argv.length === 3 ? help : lookUp(table, argv.slice(2, -1)).help;
  const page = pages?.find(({ from, to }) => from <= width && width <= to);
  return hasColor(1) ? page?.coloured : page?.plain;
}

function lookUp(table: PrerenderedTable, words: readonly string[]): PrerenderedCommand {
  if (words.some((word) => word.includes("\t") || word.includes("\n"))) return {};
  const text = table();
  const key = `\n${words.map((word) => `${word}\t`).join("")} `;
  const end = text.indexOf("\0");
  const at = text.slice(0, end).indexOf(key);
  if (at < 0) return {};
  const start = end + 1 + Number.parseInt(text.slice(at + key.length, at + key.length + 12), 10);
  return JSON.parse(text.slice(start, text.indexOf("\0", start))) as PrerenderedCommand;
}

function completeFrom({ flags, words, unlessPluginsOf }: PrerenderedCommand, prefix: string): string | undefined {
  if (prefix.includes("=") || prefix.includes("\t")) return undefined;
  if (unlessPluginsOf && !prefix.startsWith("-") && mayHavePlugins(appPaths(unlessPluginsOf).data)) return undefined;
  const lines = (prefix.startsWith("-") ? flags : words)?.split("\n");
  if (process.env.BOOTLINE_ALL_CANDIDATES) return lines?.join("\n");
  // The last two lines are the directive and the empty text after its line break.
  return lines?.filter((line, index) => index >= lines.length - 2 || line.startsWith(prefix)).join("\n");
}
