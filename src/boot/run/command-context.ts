import type { CommandContext, Logger, LogLevel } from "../../define/command.ts";
import { describeRuntime } from "../../host/launch/how-launched.ts";
import { formatLine } from "../../host/output/console.ts";
import { write } from "../../host/output/standard-streams.ts";
import { hasColor, painter } from "../../host/output/terminal.ts";
import { pathsOf, type Session } from "../../program/session.ts";
import { abortSignal, onCleanup } from "./exit.ts";
import { writeLog } from "./log.ts";

type Values = Pick<CommandContext, "args" | "options" | "rest">;

export function createContext(session: Session, values: Values): CommandContext {
  return {
    command: session.route.entry.path,
    ...values,
    log: createLogger(session.flags.verbose),
    // A getter, because a signal handler is only installed for a command that asks for one.
    get signal() {
      return abortSignal();
    },
    onCleanup,
    paths: pathsOf(session),
    runtime: describeRuntime(),
  };
}

const LABELS = {
  debug: ["dim", "debug: "],
  info: ["dim", ""],
  warn: ["yellow", "warning: "],
  error: ["red", "error: "],
} as const;

function createLogger(verbose: boolean): Logger {
  const at =
    (level: LogLevel): Logger[LogLevel] =>
    (message, fields) => {
      const text = formatLine([message], false);
      writeLog(level, text, fields);
      if (level === "debug" && !verbose) return;
      const detail = verbose && fields ? ` ${formatLine([fields], hasColor(2))}` : "";
      write(2, `${painter(hasColor(2))(LABELS[level][0], LABELS[level][1])}${text}${detail}\n`);
    };
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
}
