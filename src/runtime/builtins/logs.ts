import { readFileSync } from "node:fs";
import { defineCommand } from "../define/command.ts";
import { joinWords } from "../define/names.ts";
import { isRecord } from "../define/shape.ts";
import { attempt, codeOf, usageError } from "../errors.ts";
import { listLogFiles } from "../host/files/log-files.ts";
import { paintFor } from "../host/output/terminal.ts";
import { type Session, sessionOf } from "../program/session.ts";
import { escapeLines } from "../text/escape.ts";

const LEVELS = ["debug", "info", "warn", "error"] as const;
const STYLES = { debug: "dim", info: "dim", warn: "yellow", error: "red" } as const;

interface LogRecord {
  readonly time: string;
  readonly level: (typeof LEVELS)[number];
  readonly message: string;
  readonly command: string;
  readonly pid: number;
  readonly run?: string;
  readonly fields?: { readonly exitCode?: number; readonly ms?: number; readonly stack?: string };
}

interface Run extends Pick<LogRecord, "time" | "command" | "pid"> {
  exitCode?: number;
  ms?: number;
  readonly records: Pick<LogRecord, "time" | "level" | "message" | "fields">[];
}

export default defineCommand({
  options: {
    level: { type: "string", choices: LEVELS, default: "debug", description: "Only this level and worse" },
    command: { type: "string", description: "Only runs of this command or group" },
    runs: { type: "integer", short: "n", default: 10, description: "How many runs to show" },
  },
  run({ options, paths }) {
    if (options.runs < 1) throw usageError(`invalid value "${options.runs}" for --runs: expected 1 or more`);
    const runs = new Map<string, Run>();
    for (const record of listLogFiles(paths.logs).flatMap(readRecords)) {
      const { time, level, message, command, pid, fields } = record;
      if (options.command !== undefined && !`${command} `.startsWith(`${options.command} `)) continue;
      const key = `${pid} ${record.run}`;
      const run = runs.get(key) ?? { time, command, pid, records: [] };
      runs.set(key, run);
      if (message === "exit" && fields?.exitCode !== undefined) Object.assign(run, fields);
      else if (LEVELS.indexOf(level) >= LEVELS.indexOf(options.level))
        run.records.push({ time, level, message, ...(fields && { fields }) });
    }
    const isWanted = (run: Run): boolean =>
      options.level === "debug" || run.records.length > 0 || Boolean(run.exitCode);
    return [...runs.values()].filter(isWanted).slice(-options.runs);
  },
  print(runs, context) {
    console.log(
      runs.map((run) => describeRun(run, sessionOf(context))).join("\n\n") ||
        `No such runs are logged in ${context.paths.logs}.`,
    );
  },
});

function readRecords(file: string): LogRecord[] {
  let text = "";
  try {
    text = readFileSync(file, "utf8");
  } catch (error) {
    // The file was rotated away after the folder was listed.
    if (codeOf(error) !== "ENOENT") throw error;
  }
  return text.split("\n").flatMap((line) => {
    // A full disk can cut a line short.
    const record = attempt(() => JSON.parse(line) as LogRecord);
    return isRecord(record) && typeof record.message === "string" && LEVELS.includes(record.level) ? [record] : [];
  });
}

function describeRun({ time, command, exitCode, ms, records }: Run, { app, flags }: Session): string {
  const paint = paintFor(1);
  const local = new Date(Date.parse(time) - new Date(time).getTimezoneOffset() * 60_000).toJSON() ?? "";
  const ending = exitCode === undefined ? "no exit logged" : `exit ${exitCode} after ${ms} ms`;
  const heading = `${local.slice(0, 19).replace("T", " ")}  ${paint("bold", escapeLines(joinWords(app.manifest.name, command)))}`;
  const lines = records.map(({ level, message, fields: { stack, ...fields } = {} }) => {
    const detail = Object.keys(fields).length > 0 ? ` ${JSON.stringify(fields)}` : "";
    const text = `${message}${detail}${flags.verbose && stack ? `\n${stack}` : ""}`;
    return `  ${paint(STYLES[level], level.padEnd(5))} ${escapeLines(text).replaceAll("\n", "\n        ")}`;
  });
  return [`${heading}  ${paint(exitCode ? "red" : "dim", ending)}`, ...lines].join("\n");
}
