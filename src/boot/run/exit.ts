import { CliError, codeOf, messageOf } from "../../define/cli-error.ts";
import { reasonOf } from "../../host/files/read-write.ts";
import type { StdFd } from "../../host/output/terminal.ts";
import { dieBySignal, restoreTerminal, STOP_SIGNALS, signalExitCode } from "../../host/system/signals.ts";
import { writeErrorDocument, writeResultDocument } from "./json-output.ts";
import { reportError } from "./report-error.ts";
import type { EarlyRun } from "./state.ts";

/** How long a command that watches `signal` gets to wind down before its cleanups run. */
const ABORT_GRACE = 1000;
/** How long a loop may keep writing to a dead stream before it is taken never to yield. */
const STUCK_WRITER = 200;

// Taken now, so that a test's fake timers cannot hold up the end of a run.
const afterThisTurn = setImmediate;

export function abortSignal(run: EarlyRun): AbortSignal {
  watchSignals(run);
  run.controller ??= new AbortController();
  return run.controller.signal;
}

export function onCleanup(run: EarlyRun, cleanup: () => unknown): void {
  watchSignals(run);
  run.cleanups.add(cleanup);
}

/** The command has returned. The process lives on for as long as it has work, as a server does. */
export async function finish(run: EarlyRun): Promise<void> {
  settle(run);
  const errors = run.cleanups.arePending() && !run.ending ? await run.cleanups.run() : [];
  warnOfCleanups(run, errors.slice(1));
  if (errors.length > 0) throw errors[0];
  const outcome = run.flags?.json ? run.outcome : undefined;
  // One turn of the event loop, so that a rejection which nobody awaits is seen before success is declared.
  if (outcome || run.forceExit) await new Promise((resolve) => afterThisTurn(resolve));
  if (run.ending) return never();
  if (outcome) writeResultDocument(run, outcome.result);
  if (run.forceExit) process.exit();
}

export async function fail(run: EarlyRun, error: unknown): Promise<never> {
  settle(run);
  // What is thrown on the way out, such as an AbortError, follows from the first cause.
  if (run.ending) return never();
  beginEnding(run, 1);
  const code = reportError(run, error);
  beginEnding(run, code);
  await cleanUp(run, error);
  process.exit(code);
}

/** The event loop has run dry. */
export function onIdle(run: EarlyRun): void {
  if (!run.settled) {
    const hint = "It awaits a promise that nothing is left to settle.";
    void fail(run, new CliError("the command never finished", { hint }));
  } else if (run.cleanups.arePending()) {
    finish(run).catch((error: unknown) => fail(run, error));
  }
}

export function onProcessExit(run: EarlyRun, code: number): void {
  if (run.cleanups.arePending()) warnOfCleanups(run, run.cleanups.runNow());
  if (code === 0 && !run.ending) writeResultDocument(run, null);
  else writeErrorDocument(run, `exited with code ${code}`);
  run.log.writeClosing(code === 0 ? "info" : "error", "exit", {
    exitCode: code,
    ms: Math.round(process.uptime() * 1000),
  });
}

/** A reader that left is no failure: `acme list | head` ends quietly. Any other cause, such as a full disk, is one. */
export function endOnOutputFailure(run: EarlyRun, fd: StdFd, error: unknown): void {
  const { ending } = run;
  if (ending) {
    if (!ending.yielded && Date.now() - ending.since > STUCK_WRITER) process.exit(ending.code);
    return;
  }
  const isClosed = ["EPIPE", "ECONNRESET", "EOF", "ENOTCONN"].includes(codeOf(error) ?? "");
  const code = isClosed ? Number(process.exitCode ?? 0) : 1;
  beginEnding(run, code);
  if (!isClosed)
    reportError(run, new CliError(`cannot write to ${fd === 1 ? "stdout" : "stderr"}: ${reasonOf(error)}`));
  if (!run.cleanups.arePending() && !run.endStream) process.exit(code);
  void cleanUp(run, error).then(() => process.exit(code));
}

export function watchSignals(run: EarlyRun): void {
  if (run.handlesSignals || !run.ownsProcess) return;
  run.handlesSignals = true;
  const handler = (signal: NodeJS.Signals): void => {
    // With the handlers gone, a second signal ends the process at once, even inside a synchronous cleanup.
    for (const each of STOP_SIGNALS) process.off(each, handler);
    void endOnSignal(run, signal);
  };
  for (const signal of STOP_SIGNALS) process.on(signal, handler);
}

async function endOnSignal(run: EarlyRun, signal: NodeJS.Signals): Promise<void> {
  if (process.listenerCount(signal) > 0) process.once(signal, () => dieBySignal(signal));
  if (run.ending) dieBySignal(signal);
  const code = signalExitCode(signal);
  beginEnding(run, code);
  restoreTerminal();
  const reason = new DOMException(`interrupted by ${signal}`, "AbortError");
  run.controller?.abort(reason);
  if (run.controller && !run.settled && !run.endStream) {
    await new Promise<void>((resolve) => {
      run.onSettled = resolve;
      setTimeout(resolve, ABORT_GRACE);
    });
  }
  await cleanUp(run, reason);
  writeErrorDocument(run, reason.message);
  // Dying by a signal skips the exit event, on which libraries remove their temporary files and locks.
  process.emit("exit", code);
  process.removeAllListeners("exit");
  dieBySignal(signal);
}

function beginEnding(run: EarlyRun, code: number): void {
  const ending: NonNullable<EarlyRun["ending"]> = { code, since: Date.now() };
  run.ending = ending;
  afterThisTurn(() => {
    ending.yielded = true;
  });
}

async function cleanUp(run: EarlyRun, reason: unknown): Promise<void> {
  run.controller?.abort(reason);
  // First, since a generator's `finally` may still need what the cleanups close.
  if (run.endStream) await run.endStream().catch((error: unknown) => warnOfCleanups(run, [error]));
  if (run.cleanups.arePending()) warnOfCleanups(run, await run.cleanups.run());
}

function warnOfCleanups({ output }: EarlyRun, errors: readonly unknown[]): void {
  for (const error of errors) output.warn(`a cleanup failed: ${messageOf(error)}`);
}

function settle(run: EarlyRun): void {
  run.settled = true;
  run.onSettled?.();
}

function never(): Promise<never> {
  return new Promise(() => {});
}
