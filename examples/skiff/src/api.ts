import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { CliError } from "bootline";
import { ApiError } from "./api-error.ts";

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

  async appNames(): Promise<string[]> {
    return (await this.call<App[]>("/apps")).map(({ name }) => name);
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
      throw new CliError(`cannot reach ${this.host}`, { cause, code: "unreachable" });
    });
    if (response.ok) return response;
    const { message = response.statusText } = (await response.json().catch(() => ({}))) as { message?: string };
    throw new ApiError(response.status, message);
  }
}
