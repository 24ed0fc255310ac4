import { columns, hasColor } from "../host/output/terminal.ts";
import { mayHavePlugins } from "../plugins/paths.ts";

/** For each range of terminal widths that share a layout: the page without colour, and with. */
export type Pages = readonly (readonly [from: number, to: number, plain: string, coloured: string])[];

/** What the pipeline would print for a bare `--version` or `--help`, as the build worked it out. */
export interface Answers {
  readonly version: string;
  readonly help: Pages;
  /** The variables that ask for the pipeline itself. */
  readonly controls: readonly string[];
}

/** What it would print for one command, where that depends on nothing of the user's. */
export interface CommandAnswers {
  readonly help?: Pages;
  /** For a Tab on a flag, and on any other word: all candidates, and then the directive. */
  readonly flags?: string;
  readonly words?: string;
  /** The app's name, if `words` holds only while it has no plugins. */
  readonly unlessPluginsOf?: string;
}

/**
 * Gives the commands' answers as one text, so that a run touches only the part that it needs. Its first part is the index:
 * for each command a line break, its words with a tab after each, a space and its place. A NUL ends that and each answer's JSON.
 */
export type AnswerTable = () => string;

/** The entry of a binary. Merely loading the pipeline takes longer than giving one of these answers. */
export function answerOrLaunch(
  answers: Answers,
  table: AnswerTable,
  write: (text: string) => Promise<unknown> | undefined,
  launch: () => unknown,
): void {
  const text = findAnswer(answers, table);
  // The pipeline meets the same failure to write, and reports it.
  const writing = text === undefined ? undefined : write(text)?.catch(launch);
  if (!writing) launch();
}

function findAnswer({ version, help, controls }: Answers, table: AnswerTable): string | undefined {
  const { argv } = process;
  const last = argv[argv.length - 1] ?? "";
  const isTab = argv[2] === "__complete" && argv.length > 3;
  const isVersion = argv.length === 3 && (last === "--version" || last === "-V");
  const isHelp = argv.length === 3 ? last === "--help" || last === "-h" : last === "--help";
  if (!(isTab || isVersion || isHelp) || controls.some((name) => process.env[name])) return undefined;
  if (isVersion) return version;
  if (isTab) return answerTab(lookUp(table, argv.slice(3, -1)), last);
  const width = columns(1);
  const pages = argv.length === 3 ? help : lookUp(table, argv.slice(2, -1)).help;
  return pages?.find((page) => page[0] <= width && width <= page[1])?.[hasColor(1) ? 3 : 2];
}

function lookUp(table: AnswerTable, words: readonly string[]): CommandAnswers {
  if (words.some((word) => word.includes("\t") || word.includes("\n"))) return {};
  const text = table();
  const key = `\n${words.map((word) => `${word}\t`).join("")} `;
  const end = text.indexOf("\0");
  const at = text.slice(0, end).indexOf(key);
  if (at < 0) return {};
  const start = end + 1 + Number.parseInt(text.slice(at + key.length, at + key.length + 12), 10);
  return JSON.parse(text.slice(start, text.indexOf("\0", start))) as CommandAnswers;
}

function answerTab({ flags, words, unlessPluginsOf }: CommandAnswers, prefix: string): string | undefined {
  if (prefix.includes("=") || prefix.includes("\t")) return undefined;
  if (unlessPluginsOf && !prefix.startsWith("-") && mayHavePlugins(unlessPluginsOf)) return undefined;
  const lines = (prefix.startsWith("-") ? flags : words)?.split("\n");
  // The last two are the directive and what follows its line break.
  return lines?.filter((line, index) => index >= lines.length - 2 || line.startsWith(prefix)).join("\n");
}
