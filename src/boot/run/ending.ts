import { messageOf } from "../../define/cli-error.ts";
import type { EarlyRun } from "./state.ts";

// The steps that every way of ending a run shares.

// Taken now, so that a test's fake timers cannot hold up the end of a run.
export const afterThisTurn: typeof setImmediate = setImmediate;

export function leave(run: EarlyRun, code?: number): never {
  run.isLeaving = true;
  return code === undefined ? process.exit() : process.exit(code);
}

export function beginEnding(run: EarlyRun, code: number): void {
  const ending: NonNullable<EarlyRun["ending"]> = { code, since: Date.now() };
  run.ending = ending;
  afterThisTurn(() => {
    ending.yielded = true;
  });
}

export async function cleanUp(run: EarlyRun, reason: unknown): Promise<void> {
  run.controller?.abort(reason);
  // First, since a generator's `finally` may still need what the cleanups close.
  if (run.endStream) await run.endStream().catch((error: unknown) => warnOfCleanups(run, [error]));
  if (run.cleanups.arePending()) warnOfCleanups(run, await run.cleanups.run());
}

export function warnOfCleanups({ output, heldExit }: EarlyRun, errors: readonly unknown[]): void {
  for (const error of errors) {
    if (heldExit && error === heldExit.error) heldExit.arrived = true;
    else output.warn(`a cleanup failed: ${messageOf(error)}`);
  }
}
