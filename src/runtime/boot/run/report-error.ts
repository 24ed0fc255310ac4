import { attempt, isCliError, messageOf } from "../../errors.ts";
import { formatLine } from "../../host/output/console.ts";
import { disableColor, painter } from "../../host/output/terminal.ts";
import { mapStack } from "../../host/process/source-map.ts";
import { escapeLines } from "../../text/escape.ts";
import { type Reporting, writeErrorDocument } from "./result.ts";

const MAX_CAUSE_DEPTH = 8;

/** Tells the user, the log and a --json reader what went wrong. Returns the exit code. */
export function reportError(run: Reporting, error: unknown, mayHoldSecrets = false): number {
  const { output, log } = run;
  const { flags } = run.result;
  if (flags.noColor) disableColor();
  if (flags.json) output.isDiverted = true;
  const paint = painter(output.hasColor(2));
  const expected = isCliError(error) ? error : undefined;
  const code =
    expected && Number.isInteger(expected.exitCode) && expected.exitCode >= 0 && expected.exitCode < 256
      ? expected.exitCode
      : 1;
  const [message = "", ...causes] = describe(error, new Set());
  const stack = stackOf(error);

  // A word that was rejected may be a secret in the wrong place, which nothing has marked as one.
  const logFile =
    code === 2 || mayHoldSecrets
      ? log.writeFailure("usage error", {})
      : log.writeFailure([message, ...causes].join("\n"), { stack });

  const shown = (text: string): string => (code === 2 ? escapeLines(text) : keepColors(text, output.hasColor(2)));
  const lines = [`${paint("red", "error:")} ${shown(message)}`, ...causes.map(shown)];
  if (expected?.hint) lines.push(shown(String(expected.hint)));
  if (flags.verbose && stack && code !== 2) lines.push(paint("dim", keepColors(stack, false)));
  else if (!expected && stack) {
    lines.push(
      paint("dim", `Run again with --verbose for the stack${logFile ? `, or see ${escapeLines(logFile)}` : ""}.`),
    );
  }
  const ownCode = read(expected, "code");
  writeErrorDocument(run, {
    message,
    hint: expected?.hint,
    code: typeof ownCode === "string" && ownCode ? ownCode : expected ? "failed" : "internal",
    details: read(expected, "details"),
  });
  output.write(2, `${lines.join("\n")}\n`);
  return code;
}

/** An app may colour its own message. Every other control character in it is taken to be quoted from elsewhere. */
function keepColors(text: string, hasColor: boolean): string {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: a colour code starts with ESC.
  const parts = text.split(/(\x1b\[[\d;]*m)/);
  const shown = parts.map((part, at) => (at % 2 === 0 ? escapeLines(part) : hasColor ? part : "")).join("");
  return hasColor && parts.length > 1 ? `${shown}\x1b[0m` : shown;
}

/** Whether an error rejects what the user typed. */
export function isUsageError(error: unknown): boolean {
  return isCliError(error) && error.exitCode === 2;
}

/** The stacks of an error and of all its causes, pointing into the source files. */
export function stackOf(error: unknown): string {
  const stacks: string[] = [];
  const seen = new Set<unknown>([error]);
  for (const each of seen) {
    const stack = read(each, "stack");
    if (typeof stack === "string") stacks.push(globalThis.BOOTLINE_BUN ? stack : mapStack(stack));
    if (seen.size < 4 * MAX_CAUSE_DEPTH) for (const inner of innerErrors(each)) seen.add(inner);
  }
  return stacks.join("\ncaused by: ");
}

function describe(error: unknown, seen: Set<unknown>): string[] {
  if (seen.has(error) || seen.size > 4 * MAX_CAUSE_DEPTH) return [];
  seen.add(error);
  const cause = read(error, "cause");
  const message = messageFor(error);
  const below = innerErrors(error).flatMap((inner) => {
    const [first, ...rest] = describe(inner, seen);
    if (first === undefined) return [];
    // A wrapper often quotes its cause already.
    if (inner === cause) return message.includes(first) ? rest : [`  caused by: ${first}`, ...rest];
    return [`  - ${first}`, ...rest.map((line) => `  ${line}`)];
  });
  return [message, ...below];
}

function innerErrors(error: unknown): unknown[] {
  const errors = error instanceof AggregateError ? read(error, "errors") : undefined;
  const cause = read(error, "cause");
  return [...(Array.isArray(errors) ? errors.slice(0, MAX_CAUSE_DEPTH) : []), ...(cause === undefined ? [] : [cause])];
}

function messageFor(error: unknown): string {
  if (typeof error === "string" && error) return error;
  const message = read(error, "message");
  // Bun gives a syntax error a `position` and no stack.
  const [file, line] = ["file", "line"].map((key) => read(read(error, "position"), key));
  if (typeof message === "string" && message)
    return typeof file === "string" && file ? `${file}:${line}: ${message}` : message;
  if (error instanceof AggregateError) return "several things failed";
  if (error instanceof Error) return `${error.name} with no message`;
  const shown = error === "" ? '""' : attempt(() => formatLine([error], false));
  return `the command threw ${shown ?? "a value that cannot be shown"}`;
}

// Anything can be thrown, including an object whose getters throw.
function read(value: unknown, key: string): unknown {
  return attempt(() => (value as Record<string, unknown> | undefined)?.[key]);
}

/** Whether an error is only the echo of an abort with this reason. Libraries wrap the reason, or have a word of their own. */
export function followsFromAbort(error: unknown, reason: unknown): boolean {
  const marks = ["AbortError", "ABORT_ERR", "ERR_CANCELED", "ERR_STREAM_PREMATURE_CLOSE", "ECONNRESET"];
  let link = error;
  for (let depth = 0; link !== undefined && depth < MAX_CAUSE_DEPTH; depth++, link = read(link, "cause"))
    if (link === reason || marks.some((mark) => mark === read(link, "name") || mark === read(link, "code")))
      return true;
  return false;
}

/** A hook that never settles must not keep the failure from being reported. */
const HOOK_TIMEOUT = 5000;

export type ErrorHook = (error: unknown) => unknown;

/** Asks the app's `error` hook what to report in the place of `error`. A broken hook never hides the error. */
export async function askErrorHook({ log, output }: Reporting, hook: ErrorHook, error: unknown): Promise<unknown> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error(`it took over ${HOOK_TIMEOUT / 1000} seconds`)), HOOK_TIMEOUT);
  });
  let reported = error;
  try {
    const returned = await Promise.race([hook(error), timeout]);
    // A hook such as `(error) => tracker.capture(error)` returns an id by accident.
    if (returned instanceof Error) reported = returned;
  } catch (thrown) {
    if (isCliError(thrown)) reported = thrown;
    else if (thrown !== error) output.warn(`the error hook failed: ${messageOf(thrown)}`);
  }
  clearTimeout(timer);
  if (reported !== error && !isUsageError(error))
    log.write("debug", "the error hook replaced an error", { stack: stackOf(error) });
  return reported;
}
