import { formatSize } from "../../runtime/host/output/progress.ts";
import { type Paint, paintFor } from "../../runtime/host/output/terminal.ts";
import { escapeLines } from "../../runtime/text/escape.ts";
import { OUTPUT_LIMIT } from "../toolchain/check/limited-run.ts";
import { quoteIfNeeded } from "../toolchain/shell-words.ts";
import type { Difference } from "../toolchain/verify/compare.ts";
import type { CaseResult, Outcome, Verification } from "../toolchain/verify/results.ts";
import { shortPath } from "./build-summary.ts";

const STDERR_LINES = 6;

/** What ran, the first difference of each build, and what to try next. */
export function describeVerification(verification: Verification, fd: 1 | 2): string {
  const { cases, isSourceHidden } = verification;
  const paint = paintFor(fd);
  const lines = cases.flatMap((each) => [...describeCase(each, verification, paint), ""]);
  if (!isSourceHidden)
    lines.push(
      paint("dim", "note: this system cannot hide the source from a build, so a build that reads it would pass"),
    );
  return [...lines, verdict(verification, paint)].join("\n");
}

/** The last line, which may be all that someone reads. */
function verdict({ cases, isSame }: Verification, paint: Paint): string {
  const total = counted(cases.length, "case");
  const unmeant = cases.filter(({ source, exitCode = 0 }) => source.exitCode !== exitCode);
  const codes = [...new Set(unmeant.map(({ source }) => source.exitCode))];
  const how = codes.length === 1 && codes[0] !== null ? `, with exit code ${codes[0]}` : "";
  const aboutSource = `The source itself failed${cases.length > 1 ? ` in ${counted(unmeant.length, "case")}` : ""}${how}.`;
  if (isSame && unmeant.length === 0) return paint("green", `Every build matches the source, in ${total}.`);
  if (isSame) return paint("yellow", `${aboutSource} Every build fails as it does.`);
  const failed = cases.filter(({ targets }) => targets.length === 0 || targets.some(({ difference }) => difference));
  return paint("red", `${failed.length} of ${total} failed.${unmeant.length > 0 ? ` ${aboutSource}` : ""}`);
}

function describeCase(
  { args, in: folder, exitCode = 0, source, targets, hints }: CaseResult,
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
  const where = source.isInstalledCopy ? "the folder's own copy, " : "";
  lines.push(
    row("source", `${summary(source)} ${paint("dim", `(${where}${sourceRuntime}, ${counted(source.runs, "run")})`)}`),
  );
  if (source.exitCode !== exitCode) lines.push(...stderrOf("The source", source));
  if (targets.length === 0) {
    const advice = `If ${source.exitCode} is meant, add "exitCode": ${source.exitCode} to the case.`;
    return [...lines, detail(paint("red", `This case must exit with ${exitCode}, so nothing was compared. ${advice}`))];
  }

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
      if (result.stderr !== source.stderr && difference.kind !== "stderr") lines.push(...stderrOf(target, result));
    }
  }
  return [...lines, ...hints.map((text) => `  Next: ${escapeLines(text)}`)];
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
    case "crash":
      return "crashed, where the source ends by itself";
    case "stdout":
    case "stderr":
      return `${difference.kind} differs${difference.line ? ` at line ${difference.line}` : ""}`;
    case "file list":
      return "leaves other files";
    case "file":
      return `${escapeLines(difference.path)} differs${difference.line ? ` at line ${difference.line}` : ""}`;
  }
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
