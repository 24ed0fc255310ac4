import type { CommandContext, Logger, LogLevel } from "../../define/command.ts";
import { describeRuntime } from "../../host/launch/how-launched.ts";
import { formatLine } from "../../host/output/console.ts";
import { painter } from "../../host/output/terminal.ts";
import { pathsOf, SESSION } from "../../program/session.ts";
import { abortSignal, onCleanup } from "./exit.ts";
import type { Run } from "./state.ts";

type Values = Pick<CommandContext, "args" | "options" | "rest">;

export function createContext(run: Run, values: Values): CommandContext {
  return {
    command: run.route.entry.path,
    ...values,
    log: createLogger(run),
    // A getter, because a signal handler is only installed for a command that asks for one.
    get signal() {
      return abortSignal(run);
    },
    onCleanup: (cleanup) => onCleanup(run, cleanup),
    paths: pathsOf(run),
    runtime: describeRuntime(),
    ...(run.route.entry.owner === "builtin" && { [SESSION]: run }),
  };
}

const LABELS = {
  debug: ["dim", "debug: "],
  info: ["dim", ""],
  warn: ["yellow", "warning: "],
  error: ["red", "error: "],
} as const;

function createLogger({ log, output, flags: { verbose } }: Run): Logger {
  const at =
    (level: LogLevel): Logger[LogLevel] =>
    (message, fields) => {
      const text = formatLine([message], false);
      log.write(level, text, fields);
      if (level === "debug" && !verbose) return;
      const detail = verbose && fields ? ` ${formatLine([fields], output.hasColor(2))}` : "";
      output.write(2, `${painter(output.hasColor(2))(LABELS[level][0], LABELS[level][1])}${text}${detail}\n`);
    };
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
}
