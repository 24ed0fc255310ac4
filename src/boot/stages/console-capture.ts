import type { LogLevel } from "../../define/command.ts";
import { patchFetch } from "../../host/network/patch-fetch.ts";
import { type ConsoleMethod, interceptConsole } from "../../host/output/console.ts";
import { watchTerminal } from "../../host/output/cursor.ts";
import { redirectStdio } from "../../host/output/node-streams.ts";
import { syncSignalFallback } from "../../host/system/signals.ts";
import type { RunState } from "../run/state.ts";

const LEVELS: Record<ConsoleMethod, LogLevel> = {
  log: "info",
  info: "info",
  debug: "debug",
  warn: "warn",
  error: "error",
};

/** From here on `console.*` also reaches the log, and no output is lost at exit. */
export function captureConsole(run: RunState): void {
  const { log, output } = run;
  log.start(run);
  // stdout is diverted this early because a command's module may print as it loads.
  output.isDiverted = run.flags.json;
  interceptConsole(output, {
    wantsMore: () => log.isOpen(),
    onLine: (method, text) => log.write(LEVELS[method], text),
  });
  if (!run.ownsProcess) return;
  watchTerminal(syncSignalFallback);
  redirectStdio(output);
  if (!globalThis.BOOTLINE_BUN) patchFetch();
}
