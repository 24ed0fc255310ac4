import { interceptConsole, routeCompoundMethods } from "../../host/output/console.ts";
import { onOutputFailure } from "../../host/output/standard-streams.ts";
import { isBun } from "../../host/process/runtime.ts";
import { mapEveryStack } from "../../host/process/source-map.ts";
import { actAsPid1 } from "../../host/system/signals.ts";
import type { Lifecycle } from "../run/lifecycle.ts";
import type { Run } from "../run/state.ts";

/** A process has one set of handlers. If the process makes several runs, the handlers serve the latest. */
let current: Lifecycle;

/** Catches what would otherwise escape, and hands it to the run's lifecycle. */
export function captureErrors(lifecycle: Lifecycle): void {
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

/** From here on warnings and errors also reach the log, and no output is lost at exit. */
export async function captureConsole(run: Run): Promise<void> {
  const { host, log, output, flags } = run;
  log.start(run);
  // stdout is diverted this early because a command's module may print as it loads.
  output.isDiverted = flags.json;
  interceptConsole(output, {
    wantsMore: (fd) => log.wantsPrinted(fd),
    onLine: (method, text) => log.write(method === "log" ? "info" : method, text),
  });
  if (isBun) routeCompoundMethods(output);
  host.takeOverGlobals?.(output);
  if (flags.json) await output.divert(true);
}
