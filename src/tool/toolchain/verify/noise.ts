// Learns from several runs of the source which parts of a text are noise, and judges another run's text by the rest.

interface ExpectedLine {
  readonly text: string;
  accepts(line: string): boolean;
}

/** Where a text first departs from the source's: the lines of both from shortly before that place. */
export interface Mismatch {
  /** Counted from 1. */
  readonly line: number;
  readonly expected: readonly ExpectedLine[];
  readonly actual: readonly string[];
}

const TOKEN = /[\w.:+-]+|[^\w.:+-]/g;
const CONTEXT = 2;
const WINDOW = 40;

/** Undefined if `text` differs from the samples only as they do from each other. */
export function findMismatch(samples: readonly string[], text: string): Mismatch | undefined {
  if (samples.includes(text)) return undefined;
  const runs = samples.map((sample) => sample.split("\n"));
  const actual = text.split("\n");
  return isAligned(runs.map((lines) => lines.map(withoutDurations)))
    ? compareInOrder(runs, actual)
    : compareAsSets(runs, actual);
}

/** Whether the runs have their lines in the same places, so that only words within the lines vary. */
function isAligned([first = [], ...others]: readonly (readonly string[])[]): boolean {
  return others.every((lines) => {
    if (lines.length !== first.length) return false;
    const changed = (own: readonly string[], other: readonly string[]): string[] =>
      own.filter((line, at) => line !== other[at]).map(withoutNumbers);
    const [ours, theirs] = [changed(first, lines), changed(lines, first)];
    // A line that changed, and whose new text stood elsewhere before, has moved.
    const earlier = new Set(ours);
    return !theirs.some((line, at) => line !== ours[at] && earlier.has(line));
  });
}

function compareInOrder(runs: readonly (readonly string[])[], actual: readonly string[]): Mismatch | undefined {
  const expected = (runs[0] ?? []).map((_, at) => expectation(runs.map((lines) => lines[at] as string)));
  const first = actual.findIndex((line, at) => !expected[at]?.accepts(line));
  const at = first < 0 && actual.length < expected.length ? actual.length : first;
  if (at < 0) return undefined;
  const start = Math.max(0, at - CONTEXT);
  return { line: at + 1, expected: expected.slice(start, at + WINDOW), actual: actual.slice(start, at + WINDOW) };
}

/** `versions` is the same line in each run. */
function expectation(versions: readonly string[]): ExpectedLine {
  const tokensOf = (line: string): string[] => withoutDurations(line).match(TOKEN) ?? [];
  return {
    text: versions[0] as string,
    accepts(line) {
      if (versions.some((version) => version === line || differOnlyInDurations(version, line))) return true;
      const [first = [], ...others] = versions.map(tokensOf);
      const tokens = tokensOf(line);
      const isFixed = (at: number): boolean => others.every((other) => other.at(at) === first.at(at));
      if (tokens.length === first.length && others.every(({ length }) => length === first.length))
        return first.every((token, at) => !isFixed(at) || tokens[at] === token);
      if (first.every((_, at) => isFixed(at)) && others.every(({ length }) => length === first.length)) return false;
      // The noise has no fixed number of words, so only the line's start and end are known.
      const shortest = Math.min(first.length, ...others.map(({ length }) => length));
      let [head, tail] = [0, 0];
      while (head < shortest && isFixed(head)) head++;
      while (head + tail < shortest && isFixed(-tail - 1)) tail++;
      const isKnown = (at: number): boolean => at < head || at >= first.length - tail;
      return first.every((token, at) => !isKnown(at) || token === tokens.at(at < head ? at : at - first.length));
    },
  };
}

/**
 * For a text whose lines move, come or go between runs, as those of parallel jobs do. Every line that each run has must
 * be there. Any other line must be one that some run has, unless the runs themselves have lines that no other has.
 */
function compareAsSets(runs: readonly (readonly string[])[], actual: readonly string[]): Mismatch | undefined {
  const isPermuted = runs.every((lines) => sorted(lines, withoutDurations) === sorted(runs[0] ?? [], withoutDurations));
  const keyOf = isPermuted ? withoutDurations : withoutNumbers;
  const counts = runs.map((lines) => countBy(lines, keyOf));
  const least = (key: string): number => Math.min(...counts.map((count) => count.get(key) ?? 0));
  const most = (key: string): number => Math.max(...counts.map((count) => count.get(key) ?? 0));
  const unique = counts.map((count) =>
    [...count.keys()].filter((key) => counts.filter((each) => each.has(key)).length === 1),
  );
  const own = countBy(actual, keyOf);

  const lacking = (runs[0] ?? []).filter((line) => (own.get(keyOf(line)) ?? 0) < least(keyOf(line)));
  const isSurplus = (key: string): boolean =>
    (own.get(key) ?? 0) > most(key) && (most(key) === 0 || least(key) === most(key));
  const surplus = actual.filter((line) => isSurplus(keyOf(line)));
  if (lacking.length === 0 && surplus.length <= Math.max(...unique.map(({ length }) => length))) return undefined;
  return {
    line:
      lacking.length > 0 ? (runs[0] ?? []).indexOf(lacking[0] as string) + 1 : actual.indexOf(surplus[0] as string) + 1,
    expected: lacking.slice(0, WINDOW).map((text) => ({ text, accepts: () => false })),
    actual: surplus.slice(0, WINDOW),
  };
}

/** Lines that move are often numbered, or have a time or an id. */
function withoutNumbers(line: string): string {
  return line.replace(/\w*\d[\w.]*/g, "0");
}

function sorted(lines: readonly string[], keyOf: (line: string) => string): string {
  return lines.map(keyOf).sort().join("\n");
}

function countBy(lines: readonly string[], keyOf: (line: string) => string): Map<string, number> {
  const counts = new Map<string, number>();
  for (const key of lines.map(keyOf)) counts.set(key, (counts.get(key) ?? 0) + 1);
  return counts;
}

// A measured time is noise even if every run of the source rounds to the same figure, since another runtime is faster or
// slower. A setting such as "timeout 5s" is not noise, so a time counts only where its form or its place shows a measurement.

const MINUTES = String.raw`(?:\d+m ?)?`;
const SECONDS = " ?(?:s|secs?|seconds?)";
/** "12ms", "1.5 s" and "1m 3.2s". */
const PRECISE = String.raw`\d+(?:\.\d+)? ?(?:ms|[µμn]s|milliseconds)|${MINUTES}\d+\.\d+${SECONDS}`;
/** "2s", "1m 3s" and "1m", to which many timers change once a second has passed. */
const ROUNDED = String.raw`${MINUTES}\d+${SECONDS}|\d+ ?(?:m|mins?|minutes?)`;
/** What stands before a rounded time that was measured, as in "2 passing (1s)" and "added 3 packages in 2s". */
const LEAD_IN = String.raw`(?<=[([]|\b(?:in|took|time|elapsed|duration):? {1,8})`;

const MEASURED = new RegExp(String.raw`(?<![\w.])(?:${PRECISE}|${LEAD_IN}(?:${ROUNDED}))\b`, "gi");
const ANY_TIME = new RegExp(String.raw`(?<![\w.])(${PRECISE}|${ROUNDED})\b`);
const ONLY_PRECISE = new RegExp(`^(?:${PRECISE})$`);

function withoutDurations(line: string): string {
  return line.replace(MEASURED, "0");
}

/** A rounded time is a measurement anywhere, if another run has a precise time in its place. */
function differOnlyInDurations(line: string, other: string): boolean {
  const [ours, theirs] = [line.split(ANY_TIME), other.split(ANY_TIME)];
  // `split` puts the times at the odd indexes.
  const isMeasured = (at: number): boolean =>
    at % 2 === 1 && [ours, theirs].some((parts) => ONLY_PRECISE.test(parts[at] as string));
  return ours.length === theirs.length && ours.every((part, at) => part === theirs[at] || isMeasured(at));
}
