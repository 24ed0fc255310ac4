import { onOutputFailure } from "../../host/output/standard-streams.ts";
import { mapEveryStack } from "../../host/process/source-map.ts";
import { actAsPid1 } from "../../host/system/signals.ts";
import type { Lifecycle } from "../run/lifecycle.ts";

/** A process has one set of handlers. If the process makes several runs, the handlers serve the latest. */
let current: Lifecycle;

/** Catches what would otherwise escape, and hands it to the run's lifecycle. */
export function installErrorHandlers(lifecycle: Lifecycle): void {
  const areInstalled = current !== undefined;
  current = lifecycle;
  if (areInstalled) return;
  process.on("uncaughtException", (error) => void current.fail(error));
  process.on("unhandledRejection", (reason) => void current.fail(reason));
  process.on("beforeExit", () => current.onIdle());
  process.on("exit", (code) => current.onExit(code));
  if (!globalThis.BOOTLINE_BUN) mapEveryStack();
  if (process.pid === 1) actAsPid1();
  onOutputFailure((fd, error) => current.onWriteError(fd, error));
}
