import type { RunRecord } from "./case-runner.ts";
import { type ContentDifference, compareContent, compareTexts } from "./compare-content.ts";
import { compareFiles, type FileDifference } from "./compare-files.ts";

/** The first way in which a build's run departs from the source's. */
export type Difference =
  | { readonly kind: "limit"; readonly limit: "time" | "output" }
  | { readonly kind: "exit code" | "crash"; readonly diff: readonly string[] }
  | ({ readonly kind: "stdout" | "stderr" } & ContentDifference)
  | FileDifference;

/** Each runtime has its own frames, and a bundle has other places. */
const STACK =
  /(?:^[ \t]+at (?:.*:\d+(?::\d+)?\)?|.*\((?:<anonymous>|native|unknown|index \d+)\)|<anonymous>)(?: \{)?\r?\n)+/gm;
/** Node's word on an old or experimental API. The first of a run ends with a hint that names the executable. */
const NODE_WARNING = /^\(node:\d+\) ((?:\[\w+\] )?\w*Warning: .*\n)(?:(?:.*\n){0,3}?\(Use `.*--trace-.*\n)?/gm;
const IS_RUNTIME_WARNING = /^\[\w+\] |^ExperimentalWarning/;

/** An error's first line, and those that follow it up to a blank line, a frame or a property. */
const MESSAGE = String.raw`(.*\n(?:(?![ \t]+at | *\w+: ).+\n)*)`;
/**
 * How each runtime reports an uncaught error: the code that threw, the message, the error's frames and properties, and
 * at the end the runtime's version. Only the message is captured.
 */
const CRASH_REPORTS = [
  new RegExp(String.raw`^(?:\S.*:\d+\n.*\n[ \t]*\^+\n\n?)${MESSAGE}[\s\S]*^Node\.js v[\d.]+\s*$`, "m"),
  new RegExp(String.raw`^(?:(?: *\d+ \| .*\n)+[ \t]*\^\n)${MESSAGE}[\s\S]*^Bun v[\d.]+ .*\s*$`, "m"),
];

/** Every sample ended with the same exit code. `scratch` is a folder for unpacking archives. */
export async function findDifference(
  samples: readonly RunRecord[],
  run: RunRecord,
  scratch: string,
): Promise<Difference | undefined> {
  if (run.limit) return { kind: "limit", limit: run.limit };
  const outputs = samples.map(({ stdout }) => stdout);
  const stdout = await compareContent(outputs, run.stdout);
  if (run.exitCode !== samples[0]?.exitCode) return { kind: "exit code", diff: stdout?.diff ?? [] };
  if (hasCrashed(run) && !samples.some(hasCrashed)) return { kind: "crash", diff: stdout?.diff ?? [] };
  if (stdout) return { kind: "stdout", ...stdout };
  const messages = samples.map((sample) => comparableStderr(sample, run));
  const stderr = await compareTexts(messages, comparableStderr(run, run));
  if (stderr) return { kind: "stderr", ...stderr };
  const files = samples.map((sample) => sample.files);
  return compareFiles(files, run.files, scratch);
}

function hasCrashed({ exitCode, signal, stderr }: RunRecord): boolean {
  return signal !== undefined || (exitCode !== 0 && stderr.search(STACK) >= 0);
}

/** A build may be quieter than Node about the APIs that it uses, but no louder. */
function comparableStderr({ stderr }: RunRecord, build: RunRecord): string {
  const withoutLayout = (text: string, report: RegExp): string =>
    text.replace(report, (_, message: string) => message.replace(/^(\w+) \[\w+\]:/, "$1:").replace(/^error: /i, ""));
  return CRASH_REPORTS.reduce(withoutLayout, stderr)
    .replace(STACK, "    at …\n")
    .replace(NODE_WARNING, (_, warning: string) =>
      IS_RUNTIME_WARNING.test(warning) && !build.stderr.includes(warning) ? "" : warning,
    );
}
