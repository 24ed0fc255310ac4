import { patchFetch } from "../../host/network/patch-fetch.ts";
import { interceptConsole, routeCompoundMethods } from "../../host/output/console.ts";
import { watchTerminal } from "../../host/output/cursor.ts";
import { redirectStdio } from "../../host/output/node-streams.ts";
import { isTerminal } from "../../host/output/terminal.ts";
import { isBun } from "../../host/process/runtime.ts";
import { syncSignalFallback } from "../../host/system/signals.ts";
import type { RunState } from "../run/state.ts";

/** From here on warnings and errors also reach the log, and no output is lost at exit. */
export async function captureConsole(run: RunState): Promise<void> {
  const { log, output } = run;
  log.start(run);
  // stdout is diverted this early because a command's module may print as it loads.
  output.isDiverted = run.flags.json;
  interceptConsole(output, {
    wantsMore: (fd) => log.wantsPrinted(fd),
    onLine: (method, text) => log.write(method === "log" ? "info" : method, text),
  });
  if (isBun) routeCompoundMethods(output);
  if (!run.ownsProcess) return;
  if (isTerminal(1) || isTerminal(2)) watchTerminal(syncSignalFallback);
  redirectStdio(output);
  if (!globalThis.BOOTLINE_BUN) patchFetch();
  if (output.isDiverted) await output.divert(true);
}
