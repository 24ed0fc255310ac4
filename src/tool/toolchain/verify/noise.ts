import { hash } from "node:crypto";
import { isAmount, type Line, lineParser, tokensOf } from "./lines.ts";

// Judges a build's text by several samples of the source's. There is one rule: a fact on which all samples agree must hold
// for the build too. Nothing is noise because of how it looks, only because it varied.

/** The line of the first sample that the build lacks, and the line that the build has instead. Either may be missing. */
export interface Mismatch {
  readonly expected?: Line | undefined;
  readonly actual?: Line | undefined;
}

/** One value for each sample, and one for the build. */
interface Runs<T> {
  readonly samples: readonly T[];
  readonly build: T;
}

type Lines = readonly Line[];
/** Yields each fact about some lines, such as "field 3 is 1200", with the line that shows it. */
type Facts = (lines: Lines) => Iterable<readonly [fact: string, line: Line]>;

/** What a program prints when a value is missing. A field that varies is forgiven, but not for becoming this. */
const NO_VALUE = /\b(?:undefined|null|NaN|Infinity|Invalid)\b/;
/** How many of a line's fields may serve to tell it from the other lines of its template. */
const MAX_KEYS = 3;

/** Undefined if `text` differs from the samples only where they differ from each other. */
export function findMismatch(samples: readonly string[], text: string): Mismatch | undefined {
  if (samples.includes(text)) return undefined;
  const parse = lineParser(samples);
  const runs = withoutCommonLines({ samples: samples.map(parse), build: parse(text) });
  const groups = groupByTemplate(runs);
  const isRegular = (group: Runs<Lines>): boolean => hasFixedCount(group) && group.samples[0]?.length !== 0;
  const irregular = new Set([...groups].filter(([, group]) => !isRegular(group)).map(([template]) => template));
  const where = (isIrregular: boolean): Runs<Lines> =>
    mapRuns(runs, (lines) => lines.filter(({ template }) => irregular.has(template) === isIrregular));

  const mismatches = [
    ...[...groups.values()].map(compareGroup),
    lostFact(where(true), tokenFacts),
    newLine(groups),
  ].filter((each) => each !== undefined);
  const [earliest] = mismatches.sort((a, b) => indexOf(a) - indexOf(b));
  const mismatch = earliest ?? otherCount(runs) ?? lostPlace(where(false), orderFacts);
  return mismatch && { ...mismatch, actual: mismatch.actual ?? counterpart(mismatch.expected, runs) };
}

/** Compares the lines of one template. */
function compareGroup(group: Runs<Lines>): Mismatch | undefined {
  // A line that some run of the source does not print has no fields to go by. `tokenFacts` covers it.
  if (group.samples.some((lines) => lines.length === 0)) return undefined;
  if (group.build.length === 0) return { expected: group.samples[0]?.[0] };
  const columns = varyingColumns(group);
  const cellsOf = (line: Line): string[] => columns.flatMap((column) => cellsIn(line, column));
  const cellFacts = factsFrom(cellsOf);
  const keys = keyCells(group.samples, cellFacts);
  const pairFacts = factsFrom((line) => {
    const cells = cellsOf(line);
    return cells.filter((cell) => keys.has(cell)).flatMap((key) => cells.map((cell) => `${key}\n${cell}`));
  });
  const placeFacts = factsFrom((line, place) => cellsOf(line).map((cell) => `${cell}\n${place}`));
  return (
    lostFact(group, cellFacts) ??
    otherCount(group) ??
    lostFact(group, pairFacts) ??
    lostPlace(group, placeFacts) ??
    unlikeValue(group, columns)
  );
}

/** Lines may be shuffled, so a line is also known by the cells that set it apart in every sample, such as a job's number. */
function keyCells(samples: readonly Lines[], cellFacts: Facts): Set<string> {
  const byPosition = new Map<string, string[]>();
  for (const [cell, { count }] of agreedFacts(samples, cellFacts)) {
    const position = cell.split(" ", 2).join();
    if (count === samples[0]?.length || position.includes("-")) continue;
    if (!byPosition.has(position)) byPosition.set(position, []);
    byPosition.get(position)?.push(cell);
  }
  const mostTelling = [...byPosition.values()].sort((a, b) => b.length - a.length);
  return new Set(mostTelling.slice(0, MAX_KEYS).flat());
}

/** The tokens of a field, each with its place from the start and from the end, since noise may lie on either side. */
function cellsIn({ fields }: Line, column: number): string[] {
  const tokens = tokensOf(fields[column] ?? "");
  return tokens.flatMap((token, at) => [`${column} ${at} ${token}`, `${column} ${at - tokens.length} ${token}`]);
}

function factsFrom(describe: (line: Line, place: number) => readonly string[]): Facts {
  return function* (lines) {
    for (const [place, line] of lines.entries()) for (const fact of describe(line, place)) yield [fact, line];
  };
}

const tokenFacts: Facts = factsFrom(({ fields }) => fields.filter((_, at) => at % 2 === 1).flatMap(tokensOf));

/** A line's place is the set of templates that have come so far, in any order. Their hashes are summed to name that set. */
function* orderFacts(lines: Lines): ReturnType<Facts> {
  let sum = 0n;
  for (const line of lines) {
    sum += BigInt(`0x${hash("sha1", line.template)}`);
    yield [`${line.template}\n${sum}`, line];
  }
}

type Tally = Map<string, { count: number; line: Line }>;

function tally(lines: Lines, facts: Facts): Tally {
  const counts: Tally = new Map();
  for (const [fact, line] of facts(lines)) {
    const known = counts.get(fact);
    if (known) known.count++;
    else counts.set(fact, { count: 1, line });
  }
  return counts;
}

/** The facts that every sample shows equally often. */
function agreedFacts([first = [], ...others]: readonly Lines[], facts: Facts): Tally {
  const agreed = tally(first, facts);
  for (const lines of others) {
    const counts = tally(lines, facts);
    for (const [fact, { count }] of agreed) if (counts.get(fact)?.count !== count) agreed.delete(fact);
  }
  return agreed;
}

/** The build may show a fact more often, since its noise can have that value by chance. The rarest fact names the line best. */
function lostFact({ samples, build }: Runs<Lines>, facts: Facts): Mismatch | undefined {
  const counts = tally(build, facts);
  const lost = [...agreedFacts(samples, facts)].filter(([fact, { count }]) => (counts.get(fact)?.count ?? 0) < count);
  const [rarest] = lost.map(([, shown]) => shown).sort((a, b) => a.count - b.count);
  return rarest && { expected: rarest.line };
}

/**
 * For facts of the form "thing\nplace". A thing that moves between the samples has no place to keep, even where it was never
 * seen to leave by chance.
 */
function lostPlace(runs: Runs<Lines>, facts: Facts): Mismatch | undefined {
  const thingOf = (fact: string): string => fact.slice(0, fact.indexOf("\n"));
  const unplaced = agreedFacts(runs.samples, function* (lines) {
    for (const [fact, line] of facts(lines)) yield [thingOf(fact), line];
  });
  for (const [fact, { count }] of agreedFacts(runs.samples, facts)) {
    const thing = unplaced.get(thingOf(fact));
    if (thing) thing.count -= count;
  }
  return lostFact(runs, function* (lines) {
    for (const each of facts(lines)) if (!unplaced.get(thingOf(each[0]))?.count) yield each;
  });
}

function otherCount(runs: Runs<Lines>): Mismatch | undefined {
  const [first = []] = runs.samples;
  if (!hasFixedCount(runs) || runs.build.length === first.length) return undefined;
  if (runs.build.length < first.length) return { expected: first[runs.build.length] };
  const known = new Set(runs.samples.flat().map(({ text }) => text));
  return { actual: runs.build.findLast(({ text }) => !known.has(text)) ?? runs.build.at(-1) };
}

/** A field that varies may have a new value, if the value is of the same kind. */
function unlikeValue({ samples, build }: Runs<Lines>, columns: readonly number[]): Mismatch | undefined {
  for (const column of columns) {
    const values = new Set(samples.flat().map(({ fields }) => fields[column] ?? ""));
    const areAmounts = [...values].every(isAmount);
    const isAlike = (value: string): boolean =>
      values.has(value) || (values.size > 1 && (areAmounts ? isAmount(value) : !NO_VALUE.test(value)));
    const place = build.findIndex(({ fields }) => !isAlike(fields[column] ?? ""));
    if (place >= 0) return { expected: samples[0]?.[place], actual: build[place] };
  }
  return undefined;
}

/** A line like none of the source's is noise only if every run of the source has such lines too, as with a random password. */
function newLine(groups: ReadonlyMap<string, Runs<Lines>>): Mismatch | undefined {
  const all = [...groups.values()];
  const printedBy = (group: Runs<Lines>): number => group.samples.filter((lines) => lines.length > 0).length;
  const fresh = all.filter((group) => printedBy(group) === 0).flatMap(({ build }) => build);
  const oneOffs = all.filter((group) => group.samples.length > 1 && printedBy(group) === 1);
  const counts = (all[0]?.samples ?? []).map((_, run) => oneOffs.flatMap(({ samples }) => samples[run] ?? []).length);
  const isUsual = counts.filter((count) => count > 0).length > counts.length / 2;
  return fresh.length > (isUsual ? Math.max(...counts) : 0) ? { actual: fresh[0] } : undefined;
}

/** Leaves out the lines with which every run starts and ends. They are most of a text, and would only cost time. */
function withoutCommonLines(runs: Runs<Lines>): Runs<Lines> {
  const { samples, build } = runs;
  const shortest = Math.min(build.length, ...samples.map(({ length }) => length));
  const isCommon = (at: number): boolean => samples.every((lines) => lines.at(at)?.text === build.at(at)?.text);
  let [head, tail] = [0, 0];
  while (head < shortest && isCommon(head)) head++;
  while (head + tail < shortest && isCommon(-tail - 1)) tail++;
  return mapRuns(runs, (lines) => lines.slice(head, lines.length - tail));
}

function groupByTemplate({ samples, build }: Runs<Lines>): Map<string, Runs<Lines>> {
  const groups = new Map<string, { samples: Line[][]; build: Line[] }>();
  for (const [run, lines] of [...samples, build].entries()) {
    for (const line of lines) {
      const group = groups.get(line.template) ?? { samples: samples.map(() => []), build: [] };
      groups.set(line.template, group);
      (group.samples[run] ?? group.build).push(line);
    }
  }
  return groups;
}

function varyingColumns({ samples, build }: Runs<Lines>): number[] {
  const lines = [...samples.flat(), ...build];
  const model = lines[0]?.fields ?? [];
  return [...model.keys()].filter((column) => lines.some(({ fields }) => fields[column] !== model[column]));
}

/** For the report: the build's line that is most like `expected`, among those that no sample has in that place. */
function counterpart(expected: Line | undefined, { samples, build }: Runs<Lines>): Line | undefined {
  if (!expected || build.length < Math.min(...samples.map(({ length }) => length))) return undefined;
  const fields = new Set(expected.fields);
  const likeness = (line: Line): number =>
    line.fields.filter((field) => fields.has(field)).length - Math.abs(line.index - expected.index) / build.length;
  const changed = build.filter(({ text }, at) => !samples.some((lines) => lines[at]?.text === text));
  const [best] = changed.map((line) => ({ line, score: likeness(line) })).sort((a, b) => b.score - a.score);
  return best?.line;
}

function hasFixedCount({ samples }: Runs<Lines>): boolean {
  return samples.every(({ length }) => length === samples[0]?.length);
}

function indexOf({ expected, actual }: Mismatch): number {
  // A line that changed shows as one lost and one new. The lost one comes first, since the report then finds the other.
  return expected ? expected.index : (actual?.index ?? 0) + 0.5;
}

function mapRuns<From, To>({ samples, build }: Runs<From>, change: (value: From) => To): Runs<To> {
  return { samples: samples.map(change), build: change(build) };
}
