import type { Entry, RunRecord } from "./case-runner.ts";
import { findMismatch, type Mismatch } from "./noise.ts";

/** The first way in which a build's run departs from the source's. In a `diff`, `-` is the source and `+` the build. */
export type Difference =
  | { readonly kind: "limit"; readonly limit: "time" | "output" }
  | { readonly kind: "exit code"; readonly diff: readonly string[] }
  | { readonly kind: "stdout"; readonly line: number; readonly diff: readonly string[] }
  | { readonly kind: "file list"; readonly diff: readonly string[] }
  | { readonly kind: "file"; readonly path: string; readonly line?: number; readonly diff: readonly string[] };

const MAX_LINES = 14;
const CONTEXT = 2;
const MAX_WIDTH = 200;

export async function findDifference(samples: readonly RunRecord[], run: RunRecord): Promise<Difference | undefined> {
  if (run.limit) return { kind: "limit", limit: run.limit };
  const outputs = samples.map((each) => each.stdout);
  const stdout = findMismatch(outputs, run.stdout);
  if (!samples.some(({ exitCode }) => exitCode === run.exitCode))
    return { kind: "exit code", diff: stdout ? await diffOf(stdout) : [] };
  if (stdout) return { kind: "stdout", line: stdout.line, diff: await diffOf(stdout) };

  const list = findMismatch(samples.map(listOf), listOf(run));
  if (list) return { kind: "file list", diff: (await diffOf(list)).filter((line) => !line.startsWith(" ")) };
  for (const [path, entry] of run.files) {
    // A file whose name is noise has nothing to be compared with.
    if (!samples.every(({ files }) => files.has(path))) continue;
    const expected = samples.map(({ files }) => (files.get(path) as Entry).read().text);
    const { text, isText } = entry.read();
    const mismatch = findMismatch(expected, text);
    const areBytesNoise = !isText && new Set(expected).size > 1;
    if (mismatch && !areBytesNoise)
      return { kind: "file", path, ...(isText && { line: mismatch.line }), diff: await diffOf(mismatch) };
  }
  return undefined;
}

function listOf({ files }: RunRecord): string {
  const lines = [...files].map(([path, { kind }]) =>
    kind === "link" || kind === "executable" ? `${path} (${kind})` : path,
  );
  return lines
    .sort()
    .map((line) => `${line}\n`)
    .join("");
}

async function diffOf({ expected, actual }: Mismatch): Promise<string[]> {
  const { diffArrays } = await import("diff");
  const actualLines = actual.map((text) => ({ text, accepts: () => false }));
  const changes = diffArrays([...expected], actualLines, { comparator: (ours, theirs) => ours.accepts(theirs.text) });
  const lines = changes.flatMap(({ added, removed, value }) =>
    value.map(({ text }) => (added ? "+" : removed ? "-" : " ") + text),
  );
  const isChanged = (line: string): boolean => !line.startsWith(" ");
  const first = lines.findIndex(isChanged);
  const calm = lines.findIndex((_, at) => at > first && !lines.slice(at, at + CONTEXT + 1).some(isChanged));
  const hunk = lines.slice(0, calm < 0 ? undefined : calm + CONTEXT);
  // A text that ends in a line break has an empty last line.
  if (hunk.at(-1) === " ") hunk.pop();
  return shortened(hunk);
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
