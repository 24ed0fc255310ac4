import { formatSize } from "../../runtime/host/output/progress.ts";
import { type Paint, paintFor } from "../../runtime/host/output/terminal.ts";
import { escapeLines } from "../../runtime/text/escape.ts";
import { OUTPUT_LIMIT } from "../toolchain/check/limited-run.ts";
import { findTarget } from "../toolchain/targets.ts";
import type { Difference } from "../toolchain/verify/compare.ts";
import type { CaseResult, Outcome, Verification } from "../toolchain/verify/verify.ts";
import { quoteIfNeeded, shortPath } from "./build-summary.ts";

const STDERR_LINES = 6;

type TargetResult = CaseResult["targets"][number];

/** What ran, the first difference of each build, and what to try next. */
export function describeVerification(verification: Verification, fd: 1 | 2): string {
  const { cases, isSame, isSourceHidden } = verification;
  const paint = paintFor(fd);
  const lines = cases.flatMap((each) => [...describeCase(each, verification, paint), ""]);
  if (!isSourceHidden)
    lines.push(
      paint("dim", "note: this system cannot hide the source from a build, so a build that reads it would pass"),
    );
  const differing = cases.filter(({ targets }) => targets.length === 0 || targets.some(({ difference }) => difference));
  const total = counted(cases.length, "case");
  lines.push(
    isSame
      ? paint("green", `Every build matches the source, in ${total}.`)
      : paint("red", `${differing.length} of ${total} failed.`),
  );
  return lines.join("\n");
}

function describeCase(
  { args, in: folder, source, targets }: CaseResult,
  { name, sourceRuntime, timeout }: Verification,
  paint: Paint,
): string[] {
  const command = [name, ...args.map(quoteIfNeeded)].join(" ");
  const width = Math.max("source".length, ...targets.map(({ target }) => target.length));
  const row = (label: string, text: string): string => `  ${label.padEnd(width)}  ${text}`;
  const detail = (text: string): string => `    ${text}`;
  const stderrOf = (label: string, { stderr }: Outcome): string[] =>
    stderr.trim()
      ? [detail(`${label} wrote to stderr:`), ...excerpt(stderr).map((line) => detail(paint("dim", `  ${line}`)))]
      : [];

  const lines = [
    paint("bold", escapeLines(command)) + (folder ? ` in a copy of ${escapeLines(shortPath(folder))}` : ""),
  ];
  if (source.exitCode === null) {
    const advice = "A case must end by itself, with an empty stdin. If it only needs longer, raise --timeout.";
    const problem = `did not end within ${timeout} s and ${formatSize(OUTPUT_LIMIT)} of output, so nothing was compared`;
    return [...lines, row("source", paint("red", problem)), ...stderrOf("The source", source), detail(advice)];
  }
  lines.push(row("source", `${summary(source)} ${paint("dim", `(${sourceRuntime}, ${source.runs} runs)`)}`));
  // Two runs that fail for different reasons may look alike, so the reader must see why this one failed.
  if (source.exitCode !== 0) lines.push(...stderrOf("The source", source));

  const shown = new Map<string, string>();
  for (const result of targets) {
    const { target, difference } = result;
    const twin = shown.get(JSON.stringify([difference, result.exitCode]));
    if (!difference) lines.push(row(target, paint("green", "the same")));
    else if (twin) lines.push(row(target, paint("red", `differs as ${twin} does`)));
    else {
      shown.set(JSON.stringify([difference, result.exitCode]), target);
      const diff =
        "diff" in difference && difference.diff.length > 0 ? ["--- source", `+++ ${target}`, ...difference.diff] : [];
      const colored = diff.map((line) =>
        line.startsWith(" ") ? escapeLines(line) : paint(line.startsWith("-") ? "red" : "green", escapeLines(line)),
      );
      lines.push(row(target, paint("red", headline(difference, result, source, timeout))), ...colored.map(detail));
      if (result.stderr !== source.stderr) lines.push(...stderrOf(target, result));
    }
  }
  const advice = new Set(targets.flatMap((result) => adviceFor(result, targets)));
  return [...lines, ...[...advice].map((text) => `  Next: ${text}`)];
}

function summary({ exitCode, stdout, written }: Outcome): string {
  const output = stdout
    ? `${counted(stdout.replace(/\n$/, "").split("\n").length, "line")} on stdout`
    : "nothing on stdout";
  return `exit code ${exitCode}, ${output}, ${counted(written, "file")} written`;
}

function headline(difference: Difference, result: Outcome, source: Outcome, timeout: number): string {
  switch (difference.kind) {
    case "limit":
      return `${difference.limit === "time" ? `did not end within ${timeout} s` : `printed more than ${formatSize(OUTPUT_LIMIT)}`}, and was killed with its children`;
    case "exit code":
      return `exit code ${result.exitCode}, where the source has ${source.exitCode}`;
    case "stdout":
      return `stdout differs at line ${difference.line}`;
    case "file list":
      return "leaves other files";
    case "file":
      return `${escapeLines(difference.path)} differs${difference.line ? ` at line ${difference.line}` : ""}`;
  }
}

function adviceFor({ target, difference }: TargetResult, all: readonly TargetResult[]): string[] {
  if (!difference) return [];
  const isBun = (name: string): boolean => findTarget(name).runtime === "bun";
  const others = all.filter((each) => !isBun(each.target));
  const cause =
    !isBun(target) || others.some((each) => each.difference)
      ? 'if a file or package is missing from the build, list it under "bootline.assets" or "bootline.unpack". The build\'s warnings may name it.'
      : others.length > 0
        ? "only Bun differs, so release a Node target, or avoid what Bun lacks. The build's warnings may name it."
        : "verify a Node target too. If that is the same, the difference is Bun's.";
  const advice = [cause];
  if (difference.kind === "file" || difference.kind === "file list")
    advice.push(
      'if the file does not matter, such as a gzip file whose bytes vary by runtime, list it under the case\'s "ignore".',
    );
  if (difference.kind === "limit" && difference.limit === "time")
    advice.push("if the run only needs longer, raise --timeout.");
  return advice;
}

/** The most telling lines of stderr. A runtime prints the message between a piece of the source and the stack. */
function excerpt(stderr: string): string[] {
  const lines = stderr.split("\n").filter((line) => line.trim() && !/^\s+at |^\s*\d+ \| |^\s*\^+\s*$/.test(line));
  const found = lines.findIndex((line) => /error/i.test(line));
  const start = Math.max(0, found);
  return lines.slice(start, start + STDERR_LINES).map((line) => escapeLines(line.slice(0, 300)));
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
