import { onOutputFailure } from "../../host/output/standard-streams.ts";
import { mapEveryStack } from "../../host/process/source-map.ts";
import { actAsProcessOne } from "../../host/system/signals.ts";
import { endOnOutputFailure, fail, onIdle, onProcessExit } from "../run/exit.ts";
import type { EarlyRun } from "../run/state.ts";

/** A process has one set of handlers. If it makes several runs, they serve the latest. */
let owner: EarlyRun;

/**
 * Catches what would otherwise escape. Signals are left to the OS until a command uses `signal` or `onCleanup`,
 * because a JavaScript handler cannot interrupt a synchronous loop.
 */
export function installErrorHandlers(run: EarlyRun): void {
  const areInstalled = owner !== undefined;
  owner = run;
  if (areInstalled) return;
  process.on("uncaughtException", (error) => void fail(owner, error));
  process.on("unhandledRejection", (reason) => void fail(owner, reason));
  process.on("beforeExit", () => onIdle(owner));
  process.on("exit", (code) => onProcessExit(owner, code));
  if (!globalThis.BOOTLINE_BUN) mapEveryStack();
  if (process.pid === 1) actAsProcessOne();
  onOutputFailure((fd, error) => endOnOutputFailure(owner, fd, error));
}
