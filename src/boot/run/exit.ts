import { CliError, codeOf, messageOf } from "../../define/cli-error.ts";
import { reasonOf } from "../../host/files/read-write.ts";
import { warn } from "../../host/output/standard-streams.ts";
import type { StdFd } from "../../host/output/terminal.ts";
import { dieBySignal, restoreTerminal, STOP_SIGNALS, signalExitCode } from "../../host/system/signals.ts";
import { addCleanup, hasCleanups, runCleanups, runCleanupsNow } from "./cleanups.ts";
import { writeErrorDocument, writeResultDocument } from "./json-output.ts";
import { writeClosingLog } from "./log.ts";
import { reportError } from "./report-error.ts";

/** How long a command that watches `signal` gets to wind down before its cleanups run. */
const ABORT_GRACE = 1000;
/** How long a loop may keep writing to a dead stream before it is taken never to yield. */
const STUCK_WRITER = 200;

/** The result to print under --json. */
export interface Outcome {
  readonly result: unknown;
}

let settled = false;
let onSettled: (() => void) | undefined;
/** Set once the process is on its way out. The first cause decides the exit code. */
let ending: { readonly code: number; readonly since: number; yielded?: boolean } | undefined;
let forceExit = false;
let controller: AbortController | undefined;
let handlesSignals = false;

export function requestForcedExit(): void {
  forceExit = true;
}

export function abortSignal(): AbortSignal {
  handleSignals();
  controller ??= new AbortController();
  return controller.signal;
}

export function onCleanup(cleanup: () => unknown): void {
  handleSignals();
  addCleanup(cleanup);
}

/** The command has returned. The process lives on for as long as it has work, as a server does. */
export async function finish(outcome?: Outcome): Promise<void> {
  settle();
  const errors = hasCleanups() && !ending ? await runCleanups() : [];
  for (const error of errors.slice(1)) warn(`a cleanup failed: ${messageOf(error)}`);
  if (errors.length > 0) throw errors[0];
  // One turn of the event loop, so that a rejection which nobody awaits is seen before success is declared.
  if (outcome || forceExit) await new Promise((resolve) => setImmediate(resolve));
  if (ending) return never();
  if (outcome) writeResultDocument(outcome.result);
  if (forceExit) process.exit();
}

export async function fail(error: unknown): Promise<never> {
  settle();
  // What is thrown on the way out, such as an AbortError, follows from the first cause.
  if (ending) return never();
  begin(1);
  const code = reportError(error);
  begin(code);
  await cleanUp(error);
  process.exit(code);
}

/** The event loop has run dry. */
export function onIdle(): void {
  if (!settled) {
    const hint = "It awaits a promise that nothing is left to settle.";
    void fail(new CliError("the command never finished", { hint }));
  } else if (hasCleanups()) {
    finish().catch(fail);
  }
}

export function onProcessExit(code: number): void {
  runCleanupsNow();
  if (code === 0 && !ending) writeResultDocument(null);
  else writeErrorDocument(`exited with code ${code}`);
  writeClosingLog(code === 0 ? "info" : "error", "exit", { exitCode: code, ms: Math.round(process.uptime() * 1000) });
}

/** A reader that left is no failure: `acme list | head` ends quietly. Any other cause, such as a full disk, is one. */
export function endOnOutputFailure(fd: StdFd, error: unknown): void {
  if (ending) {
    if (!ending.yielded && Date.now() - ending.since > STUCK_WRITER) process.exit(ending.code);
    return;
  }
  const isClosed = ["EPIPE", "ECONNRESET", "EOF", "ENOTCONN"].includes(codeOf(error) ?? "");
  const code = isClosed ? Number(process.exitCode ?? 0) : 1;
  begin(code);
  if (!isClosed) reportError(new CliError(`cannot write to ${fd === 1 ? "stdout" : "stderr"}: ${reasonOf(error)}`));
  if (!hasCleanups()) process.exit(code);
  void cleanUp(error).then(() => process.exit(code));
}

function handleSignals(): void {
  if (handlesSignals) return;
  handlesSignals = true;
  for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
}

async function onSignal(signal: NodeJS.Signals): Promise<void> {
  // With the handlers gone, a second signal ends the process at once, even inside a synchronous cleanup.
  for (const each of STOP_SIGNALS) process.off(each, onSignal);
  if (process.listenerCount(signal) > 0) process.once(signal, () => dieBySignal(signal));
  if (ending) dieBySignal(signal);
  const code = signalExitCode(signal);
  begin(code);
  restoreTerminal();
  const reason = new DOMException(`interrupted by ${signal}`, "AbortError");
  controller?.abort(reason);
  if (controller && !settled) {
    await new Promise<void>((resolve) => {
      onSettled = resolve;
      setTimeout(resolve, ABORT_GRACE);
    });
  }
  await cleanUp(reason);
  writeErrorDocument(reason.message);
  // Dying by a signal skips the exit event, on which libraries remove their temporary files and locks.
  process.emit("exit", code);
  process.removeAllListeners("exit");
  dieBySignal(signal);
}

function begin(code: number): void {
  const current: NonNullable<typeof ending> = { code, since: Date.now() };
  ending = current;
  setImmediate(() => {
    current.yielded = true;
  });
}

async function cleanUp(reason: unknown): Promise<void> {
  controller?.abort(reason);
  if (!hasCleanups()) return;
  for (const error of await runCleanups()) warn(`a cleanup failed: ${messageOf(error)}`);
}

function settle(): void {
  settled = true;
  onSettled?.();
}

function never(): Promise<never> {
  return new Promise(() => {});
}
