import type { LogLevel } from "../../define/context.ts";
import { envName } from "../../define/names.ts";
import { LOG_FORMAT, openLogFile } from "../../host/files/log-files.ts";
import { writeAll } from "../../host/files/read-write.ts";
import type { StdFd } from "../../host/output/terminal.ts";
import { fs, util } from "../../host/process/node-builtins.ts";
import { builtinRowOf } from "../../program/builtin-table.ts";
import { pathsOf, type Session } from "../../program/session.ts";
import { Secrets } from "./secrets.ts";

const RUN_LIMIT = 2 ** 20;
/** Room past the run's limit, for the final error and the exit record. */
const CLOSING_ROOM = 2 ** 16;
const TEXT_LIMIT = 2 ** 13;

type Fields = Record<string, unknown>;
type Mask = Pick<Secrets, "mask">;

/** One run's records in the app's log. Records written before `start` are dropped. */
export class Log {
  readonly secrets: Secrets = new Secrets();
  private session: Session | undefined;
  private keeps: "nothing" | "messages" | "stdout too" = "nothing";
  private file: { fd: number; path: string } | undefined;
  private written = 0;
  private readonly id = Date.now().toString(36);
  /** Records wait here until the options are parsed, since only then are all secrets known. */
  private held: (() => void)[] | undefined = [];

  /** Later records name this session's command, and go to its folder. */
  follow(session: Session): void {
    this.session = session;
  }

  start({ app, route }: Session): void {
    const { name, log } = app.manifest;
    const setting = process.env[envName(name, "LOG")]?.toLowerCase() ?? "";
    if (log === false || ["off", "0", "false"].includes(setting) || builtinRowOf(route.entry)?.log === false) return;
    this.keeps = setting === "all" || (typeof log === "object" && log.stdout) ? "stdout too" : "messages";
  }

  private isOpen(): boolean {
    return this.keeps !== "nothing" && this.written < RUN_LIMIT;
  }

  /** What a command prints to stdout is the user's data, so it is kept only on request. */
  wantsPrinted(fd: StdFd): boolean {
    return (fd === 2 || this.keeps === "stdout too") && this.isOpen();
  }

  write(level: LogLevel, message: string, fields?: Fields): void {
    if (!this.isOpen()) return;
    const time = Date.now();
    if (this.held) {
      if (this.held.length < 1000) this.held.push(() => this.append(time, level, message, fields));
      return;
    }
    this.append(time, level, message, fields);
    if (this.written >= RUN_LIMIT) this.append(time, "warn", "this run reached its 1 MiB of log");
  }

  /** Writes why the run failed, even past the run's limit. Returns the log file, if the record was written. */
  writeFailure(message: string, fields: Fields): string | undefined {
    this.release();
    if (this.written < RUN_LIMIT + CLOSING_ROOM) this.append(Date.now(), "error", message, fields);
    return this.keeps === "nothing" ? undefined : this.file?.path;
  }

  /** A run that succeeds and has logged nothing leaves no record. */
  writeExit(code: number): void {
    this.release();
    if (code === 0 && !this.file) return;
    const fields = { exitCode: code, ms: Math.round(process.uptime() * 1000) };
    // A short secret must not garble the one record that holds nothing of the user's.
    this.append(Date.now(), code === 0 ? "info" : "error", "exit", fields, { mask: (text) => text });
  }

  release(): void {
    const held = this.held ?? [];
    this.held = undefined;
    for (const append of held) if (this.isOpen()) append();
  }

  close(): void {
    if (this.file) fs().closeSync(this.file.fd);
    this.file = undefined;
    this.keeps = "nothing";
  }

  private append(time: number, level: LogLevel, message: string, fields?: Fields, secrets: Mask = this.secrets): void {
    const { session } = this;
    if (!session || this.keeps === "nothing") return;
    try {
      const record = JSON.stringify({
        time: new Date(time).toISOString(),
        level,
        message: clean(message, secrets),
        command: session.route.entry.path,
        pid: process.pid,
        run: this.id,
        format: LOG_FORMAT,
        fields: fields && JSON.parse(fieldsAsJson(fields, secrets)),
      });
      this.file ??= openLogFile(pathsOf(session).logs);
      // One write to a file opened for appending, so that the lines of concurrent runs never mix.
      this.written += writeAll(this.file.fd, `${record}\n`);
    } catch {
      // A log that cannot be written never fails a command.
      this.keeps = "nothing";
    }
  }
}

function fieldsAsJson(fields: Fields, secrets: Mask): string {
  try {
    const json = JSON.stringify(fields, (_, value: unknown) => {
      if (value instanceof Error) return clean(value.stack ?? value.message, secrets);
      if (typeof value === "number") return secrets.mask(String(value)) === "***" ? "***" : value;
      return typeof value === "string" || typeof value === "bigint" ? clean(String(value), secrets) : value;
    });
    return json.length <= 4 * TEXT_LIMIT ? json : '{"omitted":"too long"}';
  } catch {
    return '{"omitted":"not JSON"}';
  }
}

// Masking comes before cutting, so that no secret is left half visible.
function clean(text: string, secrets: Mask): string {
  const masked = secrets.mask(text.includes("\x1b") ? util().stripVTControlCharacters(text) : text);
  return masked.length > TEXT_LIMIT ? `${masked.slice(0, TEXT_LIMIT)}… (${masked.length} characters)` : masked;
}
