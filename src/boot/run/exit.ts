import { CliError, codeOf } from "../../define/cli-error.ts";
import { reasonOf } from "../../host/files/read-write.ts";
import type { StdFd } from "../../host/output/terminal.ts";
import { showCursor } from "../../host/system/signals.ts";
import { afterThisTurn, beginEnding, cleanUp, leave, warnOfCleanups } from "./ending.ts";
import { reportError } from "./report-error.ts";
import { writeErrorDocument, writeResultDocument } from "./result.ts";
import type { EarlyRun } from "./state.ts";

/** How long a loop may keep writing to a dead stream before it is taken never to yield. */
const STUCK_WRITER = 200;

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

/** For an exit that could not be held up, such as by an `exit` that was imported by name. */
function cutCleanupsShort(run: EarlyRun): void {
  warnOfCleanups(run, run.cleanups.runNow());
  if (!run.cleanups.areUnfinished()) return;
  warnOfCleanups(run, run.cleanups.abandon());
  run.output.warn("the process ended before an asynchronous cleanup could finish");
}

function settle(run: EarlyRun): void {
  run.settled = true;
  run.onSettled?.();
}

function never(): Promise<never> {
  return new Promise(() => {});
}
