import type { Mismatch } from "./noise.ts";

// The few lines that a report shows of a difference. `-` is the source, and `+` the build.

interface Excerpt {
  /** Counted from 1. */
  readonly line: number;
  readonly diff: readonly string[];
}

const CONTEXT = 2;
const WINDOW = 40;
const MAX_LINES = 14;
const MAX_WIDTH = 200;

/** The first hunk of two texts that differ. */
export async function diffOfTexts(source: string, build: string): Promise<Excerpt> {
  const [ours, theirs] = [source.split("\n"), build.split("\n")];
  let index = 0;
  while (ours[index] === theirs[index]) index++;
  const window = (lines: readonly string[]): string[] => lines.slice(Math.max(0, index - CONTEXT), index + WINDOW);
  const { diffArrays } = await import("diff");
  const lines = diffArrays(window(ours), window(theirs)).flatMap(({ added, removed, value }) =>
    value.map((text) => (added ? "+" : removed ? "-" : " ") + text),
  );
  const isChanged = (line: string): boolean => !line.startsWith(" ");
  const first = lines.findIndex(isChanged);
  const calm = lines.findIndex((_, at) => at > first && !lines.slice(at, at + CONTEXT + 1).some(isChanged));
  const hunk = lines.slice(0, calm < 0 ? undefined : calm + CONTEXT);
  // A text that ends in a line break has an empty last line.
  if (hunk.at(-1) === " ") hunk.pop();
  return { line: index + 1, diff: shortened(hunk) };
}

/** In a text with noise, a hunk would show the noise as well. This shows only the line that counts. */
export function diffOfLines(source: string, { expected, actual }: Mismatch): Excerpt {
  const index = expected?.index ?? actual?.index ?? 0;
  const before = expected ? source.split("\n", index).slice(-CONTEXT) : [];
  const changed = [expected && `-${expected.text}`, actual && `+${actual.text}`].filter((line) => line !== undefined);
  return { line: index + 1, diff: shortened([...before.map((line) => ` ${line}`), ...changed]) };
}

/** Keeps some lines of both sides, and of long lines the part in which the sides first differ. */
function shortened(lines: readonly string[]): string[] {
  const [removed = "", added = ""] = ["-", "+"].map((sign) => lines.find((line) => line.startsWith(sign)));
  let column = 1;
  while (column < removed.length && removed[column] === added[column]) column++;
  const start = column > MAX_WIDTH * 0.75 ? column - MAX_WIDTH / 4 : 1;
  const counts = new Map<string, number>();
  return lines.flatMap((line) => {
    const sign = line.charAt(0);
    const count = counts.set(sign, (counts.get(sign) ?? 0) + 1).get(sign) as number;
    if (count > MAX_LINES / 2) return count === MAX_LINES / 2 + 1 ? [`${sign}…`] : [];
    const from = line.length > MAX_WIDTH ? start : 1;
    return [
      sign + (from > 1 ? "…" : "") + line.slice(from, from + MAX_WIDTH) + (line.length > from + MAX_WIDTH ? "…" : ""),
    ];
  });
}
