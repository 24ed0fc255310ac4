import type { LogLevel } from "../../define/command.ts";
import { variableName } from "../../define/names.ts";
import { LOG_FORMAT, openLogFile } from "../../host/files/log-files.ts";
import { writeAll } from "../../host/files/read-write.ts";
import { pathsOf, type Session } from "../../program/session.ts";
import { mask } from "./secrets.ts";

const RUN_LIMIT = 2 ** 20;
/** Room past the run's limit for the error that ends it and its last record. */
const CLOSING_ROOM = 2 ** 16;
const TEXT_LIMIT = 2 ** 13;

type Fields = Record<string, unknown>;
type Entry = readonly [time: number, level: LogLevel, message: string, fields: Fields | undefined];

let session: Session | undefined;
let file: { fd: number; path: string } | undefined;
let written = 0;
let run = "";
/** Records wait here until the options are parsed, since only then are all secrets known. */
let held: Entry[] | undefined = [];

export function startLog(current: Session): void {
  const { name, log } = current.app.manifest;
  const setting = process.env[variableName(name, "LOG")]?.toLowerCase();
  if (log === false || setting === "off" || setting === "0" || setting === "false") return;
  // These would fill the log with reports on it or with a script, or leave files behind after an uninstall.
  if (current.route.entry.owner === "builtin" && /^(logs|doctor|completion|__)/.test(current.route.entry.path)) return;
  session = current;
  run = Date.now().toString(36);
}

export function isLogging(): boolean {
  return session !== undefined && written < RUN_LIMIT;
}

export function writeLog(level: LogLevel, message: string, fields?: Fields): void {
  if (!isLogging()) return;
  if (held) {
    if (held.length < 1000) held.push([Date.now(), level, message, fields]);
    return;
  }
  append([Date.now(), level, message, fields]);
  if (written >= RUN_LIMIT) append([Date.now(), "warn", "this run reached its 1 MiB of log", undefined]);
}

/** Writes how the run ended, even past its limit. Returns the file, if the record got there. */
export function writeClosingLog(level: LogLevel, message: string, fields: Fields): string | undefined {
  releaseLog();
  if (written < RUN_LIMIT + CLOSING_ROOM) append([Date.now(), level, message, fields]);
  return session && file?.path;
}

export function releaseLog(): void {
  const entries = held ?? [];
  held = undefined;
  for (const entry of entries) if (isLogging()) append(entry);
}

function append([time, level, message, fields]: Entry): void {
  if (!session) return;
  try {
    file ??= openLogFile(pathsOf(session).logs);
    const record = {
      time: new Date(time).toISOString(),
      level,
      message: clean(message),
      command: session.route.entry.path,
      pid: process.pid,
      run,
      format: LOG_FORMAT,
    };
    const extra = fields ? `,"fields":${serialize(fields)}` : "";
    const line = `${JSON.stringify(record).slice(0, -1)}${extra}}\n`;
    // One write to a file opened for appending, so that the lines of concurrent runs never mix.
    written += writeAll(file.fd, line);
  } catch {
    // A log that cannot be written never fails a command.
    session = undefined;
  }
}

function serialize(fields: Fields): string {
  try {
    const json = JSON.stringify(fields, (_, value: unknown) => {
      if (value instanceof Error) return clean(value.stack ?? value.message);
      if (typeof value === "number") return mask(String(value)) === "***" ? "***" : value;
      return typeof value === "string" || typeof value === "bigint" ? clean(String(value)) : value;
    });
    return json.length <= 4 * TEXT_LIMIT ? json : '{"omitted":"too long"}';
  } catch {
    return '{"omitted":"not JSON"}';
  }
}

// Masked before it is cut, so that no secret is left half visible.
function clean(text: string): string {
  const plain = text.includes("\x1b") ? process.getBuiltinModule("node:util").stripVTControlCharacters(text) : text;
  const masked = mask(plain);
  return masked.length > TEXT_LIMIT ? `${masked.slice(0, TEXT_LIMIT)}… (${masked.length} characters)` : masked;
}
