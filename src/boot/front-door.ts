import { columns, hasColor } from "../host/output/terminal.ts";

/** What the pipeline would print for a bare `--version` or `--help`, as the build worked it out. */
export interface Answers {
  readonly version: string;
  /** For each range of terminal widths that share a layout: the page without colour, and with. */
  readonly help: readonly (readonly [from: number, to: number, plain: string, coloured: string])[];
  /** The variables that ask for the pipeline itself. */
  readonly controls: readonly string[];
}

/** The entry of a binary. Merely loading the pipeline takes longer than giving one of these answers. */
export function answerOrLaunch(
  answers: Answers,
  write: (text: string) => Promise<unknown> | undefined,
  launch: () => unknown,
): void {
  const text = findAnswer(answers);
  // The pipeline meets the same failure to write, and reports it.
  const writing = text === undefined ? undefined : write(text)?.catch(launch);
  if (!writing) launch();
}

function findAnswer({ version, help, controls }: Answers): string | undefined {
  const word = process.argv.length === 3 ? process.argv[2] : undefined;
  const isVersion = word === "--version" || word === "-V";
  if ((!isVersion && word !== "--help" && word !== "-h") || controls.some((name) => process.env[name]))
    return undefined;
  if (isVersion) return version;
  const width = columns(1);
  return help.find((page) => page[0] <= width && width <= page[1])?.[hasColor(1) ? 3 : 2];
}
