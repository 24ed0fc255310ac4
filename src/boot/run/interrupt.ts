import { dieBySignal, restoreTerminal, signalExitCode, stopSignals } from "../../host/system/signals.ts";
import { beginEnding, cleanUp } from "./ending.ts";
import { writeErrorDocument } from "./result.ts";
import type { EarlyRun } from "./state.ts";

/** How long a command that watches `signal` gets to wind down before its cleanups run. */
const ABORT_GRACE = 1000;

export function abortSignal(run: EarlyRun): AbortSignal {
  watchSignals(run);
  run.controller ??= new AbortController();
  return run.controller.signal;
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
  if (globalThis.BOOTLINE_PLAIN) for (const listener of process.rawListeners("exit")) listener(code);
  else process.emit("exit", code);
  process.removeAllListeners("exit");
  die();
}
