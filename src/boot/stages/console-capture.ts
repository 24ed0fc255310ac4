import type { LogLevel } from "../../define/command.ts";
import { type ConsoleMethod, interceptConsole } from "../../host/output/console.ts";
import { adoptStreams } from "../../host/output/node-streams.ts";
import { divertStdout } from "../../host/output/standard-streams.ts";
import type { Session } from "../../program/session.ts";
import { isLogging, startLog, writeLog } from "../run/log.ts";

const LEVELS: Record<ConsoleMethod, LogLevel> = {
  log: "info",
  info: "info",
  debug: "debug",
  warn: "warn",
  error: "error",
};

/** From here on `console.*` also reaches the log, and no output is lost at exit. */
export function captureConsole(session: Session): void {
  startLog(session);
  // Already now, because a command's module may print as it loads.
  divertStdout(session.flags.json);
  adoptStreams();
  interceptConsole({ wantsMore: isLogging, onLine: (method, text) => writeLog(LEVELS[method], text) });
}
