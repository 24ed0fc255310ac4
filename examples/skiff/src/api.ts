import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { CliError } from "bootline";

export interface App {
  readonly name: string;
  readonly image: string;
  readonly region: string;
  readonly release: number;
  readonly env: Readonly<Record<string, string>>;
}

export interface LogLine {
  readonly line: number;
  readonly text: string;
}

export function readToken(folder: string): string {
  const file = join(folder, "token");
  const token = process.env.SKIFF_TOKEN || (existsSync(file) && readFileSync(file, "utf8"));
  if (!token)
    throw new CliError("you are not logged in", { hint: 'Run "skiff login", or set SKIFF_TOKEN.', exitCode: 4 });
  return token;
}

export function saveToken(folder: string, token: string): void {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  writeFileSync(join(folder, "token"), token, { mode: 0o600 });
}

export class Api {
  private readonly host: string;
  private readonly init: RequestInit;

  constructor(host: string, token: string, signal: AbortSignal) {
    this.host = host;
    this.init = { headers: { authorization: `Bearer ${token}` }, signal };
  }

  async call<Answer>(path: string, body?: object): Promise<Answer> {
    return (await (await this.send(path, body)).json()) as Answer;
  }

  async *logs(app: string, follow: boolean): AsyncGenerator<LogLine> {
    const { body } = await this.send(`/apps/${encodeURIComponent(app)}/logs${follow ? "?follow" : ""}`);
    const input = Readable.from(body ?? []);
    try {
      for await (const line of createInterface({ input })) yield JSON.parse(line) as LogLine;
    } finally {
      input.destroy();
    }
  }

  private async send(path: string, body?: object): Promise<Response> {
    const init = { ...this.init, ...(body && { method: "POST", body: JSON.stringify(body) }) };
    const response = await fetch(new URL(path, this.host), init).catch((cause: unknown) => {
      throw new CliError(`cannot reach ${this.host}`, { cause });
    });
    if (response.ok) return response;
    throw new CliError(((await response.json()) as { message: string }).message);
  }
}
