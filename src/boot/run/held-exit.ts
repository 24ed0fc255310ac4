import { afterThisTurn, beginEnding, cleanUp, leave, warnOfCleanups } from "./ending.ts";
import { watchSignals } from "./interrupt.ts";
import type { EarlyRun } from "./state.ts";

export function onCleanup(run: EarlyRun, cleanup: () => unknown): void {
  watchSignals(run);
  run.cleanups.add(cleanup);
  if (run.holdsExit || !run.ownsProcess) return;
  run.holdsExit = true;
  const native = process.exit;
  process.exit = (...args) => {
    holdExit(run, args[0]);
    return native(...args);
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
