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

export function withoutDurations(line: string): string {
  return line.replace(MEASURED, "0");
}

/** A rounded time is a measurement anywhere, if another run has a precise time in its place. */
export function differOnlyInDurations(line: string, other: string): boolean {
  const [ours, theirs] = [line.split(ANY_TIME), other.split(ANY_TIME)];
  // `split` puts the times at the odd indexes.
  const isMeasured = (at: number): boolean =>
    at % 2 === 1 && [ours, theirs].some((parts) => ONLY_PRECISE.test(parts[at] as string));
  return ours.length === theirs.length && ours.every((part, at) => part === theirs[at] || isMeasured(at));
}
