import { CliError, codeOf, messageOf } from "../../define/cli-error.ts";
import { reasonOf } from "../../host/files/read-write.ts";
import type { StdFd } from "../../host/output/terminal.ts";
import { dieBySignal, restoreTerminal, showCursor, signalExitCode, stopSignals } from "../../host/system/signals.ts";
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
  if (run.holdsExit || !run.ownsProcess) return;
  run.holdsExit = true;
  const native = process.exit;
  process.exit = (...args) => {
    holdExit(run, args[0]);
    return native.apply(process, args);
  };
}

/**
 * Comes before `process.exit`. Only the event loop can finish an asynchronous cleanup, and only an exception keeps the
 * caller from going on meanwhile. So it throws if there is such a cleanup, and exits later.
 */
export function holdExit(run: EarlyRun, given: number | string | null | undefined): void {
  if (run.isLeaving) return;
  if (run.heldExit) throw run.heldExit.error;
  // A signal's or a failure's cleanups may be under way, and that first cause decides how the run ends.
  const isFirstCause = !run.ending;
  if (isFirstCause && !run.cleanups.areRunning()) warnOfCleanups(run, run.cleanups.runNow());
  if (!run.cleanups.arePending()) return;
  const code = Number(given ?? process.exitCode ?? 0);
  const held: NonNullable<EarlyRun["heldExit"]> = {
    error: new Error(`process.exit(${code}) is waiting for the cleanups`),
  };
  run.heldExit = held;
  if (!isFirstCause) throw held.error;
  beginEnding(run, code);
  const end = async (): Promise<void> => {
    await cleanUp(run, held.error);
    await new Promise((resolve) => afterThisTurn(resolve));
    if (!held.arrived)
      run.output.warn("something caught what process.exit() threw, so its code ran on while the cleanups finished");
    leave(run, code);
  };
  end().catch(() => {});
  throw held.error;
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
  if (run.forceExit) leave(run);
}

export async function fail(run: EarlyRun, error: unknown): Promise<never> {
  settle(run);
  if (run.heldExit && error === run.heldExit.error) run.heldExit.arrived = true;
  // What is thrown on the way out, such as an AbortError, follows from the first cause.
  if (run.ending) return never();
  beginEnding(run, 1);
  const code = reportError(run, error);
  beginEnding(run, code);
  await cleanUp(run, error);
  leave(run, code);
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
  run.isLeaving = true;
  if (run.cleanups.arePending()) cutCleanupsShort(run);
  if (run.ownsProcess) showCursor();
  if (code === 0 && (!run.ending || run.heldExit)) writeResultDocument(run, null);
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
    if (!ending.yielded && Date.now() - ending.since > STUCK_WRITER) leave(run, ending.code);
    return;
  }
  const isClosed = ["EPIPE", "ECONNRESET", "EOF", "ENOTCONN"].includes(codeOf(error) ?? "");
  const code = isClosed ? Number(process.exitCode ?? 0) : 1;
  beginEnding(run, code);
  if (!isClosed)
    reportError(run, new CliError(`cannot write to ${fd === 1 ? "stdout" : "stderr"}: ${reasonOf(error)}`));
  if (!run.cleanups.arePending() && !run.endStream) leave(run, code);
  void cleanUp(run, error).then(() => leave(run, code));
}

export function watchSignals(run: EarlyRun): void {
  if (run.handlesSignals || !run.ownsProcess) return;
  run.handlesSignals = true;
  const handler = (signal: NodeJS.Signals): void => {
    // With the handlers gone, a second signal ends the process at once, even inside a synchronous cleanup.
    for (const each of stopSignals()) process.off(each, handler);
    void endOnSignal(run, signal);
  };
  for (const signal of stopSignals()) process.on(signal, handler);
}

async function endOnSignal(run: EarlyRun, signal: NodeJS.Signals): Promise<void> {
  const die = (): never => {
    run.isLeaving = true;
    return dieBySignal(signal);
  };
  if (process.listenerCount(signal) > 0) process.once(signal, die);
  if (run.ending) die();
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
  die();
}

/** For an exit that could not be held up, such as by an `exit` that was imported by name. */
function cutCleanupsShort(run: EarlyRun): void {
  warnOfCleanups(run, run.cleanups.runNow());
  if (!run.cleanups.arePending()) return;
  warnOfCleanups(run, run.cleanups.abandon());
  run.output.warn("the process ended before an asynchronous cleanup could finish");
}

function leave(run: EarlyRun, code?: number): never {
  run.isLeaving = true;
  return code === undefined ? process.exit() : process.exit(code);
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

function warnOfCleanups({ output, heldExit }: EarlyRun, errors: readonly unknown[]): void {
  for (const error of errors) {
    if (heldExit && error === heldExit.error) heldExit.arrived = true;
    else output.warn(`a cleanup failed: ${messageOf(error)}`);
  }
}

function settle(run: EarlyRun): void {
  run.settled = true;
  run.onSettled?.();
}

function never(): Promise<never> {
  return new Promise(() => {});
}
