import { onOutputFailure } from "../../host/output/standard-streams.ts";
import { endOnOutputFailure, fail, onIdle, onProcessExit } from "../run/exit.ts";

/**
 * Catches what would otherwise escape. Signals are left to the OS until a command uses `signal` or `onCleanup`,
 * because a JavaScript handler cannot interrupt a synchronous loop.
 */
export function installErrorHandlers(): void {
  process.on("uncaughtException", (error) => void fail(error));
  process.on("unhandledRejection", (reason) => void fail(reason));
  process.on("beforeExit", onIdle);
  process.on("exit", onProcessExit);
  onOutputFailure(endOnOutputFailure);
}
