import { CliError, messageOf } from "../../define/cli-error.ts";
import { destination, writeUndiverted } from "../../host/output/standard-streams.ts";
import { sessionIfStarted } from "../../program/session.ts";

let written = false;

// Under --json exactly one document reaches stdout: whichever of these comes first. Without it they do nothing.

export function writeResultDocument(result: unknown): void {
  // Help, which does not run the command, is its own output.
  if (sessionIfStarted()?.flags.help || sessionIfStarted()?.flags.version) return;
  try {
    writeDocument(result);
  } catch (error) {
    throw new CliError(`the result cannot be written as JSON: ${messageOf(error).split("\n")[0]}`);
  }
}

export function writeErrorDocument(message: string, hint?: string): void {
  writeDocument({ error: { message, hint } });
}

function writeDocument(value: unknown): void {
  if (written || destination(1) === 1 || !sessionIfStarted()?.flags.json) return;
  const text = JSON.stringify(value, toJson, 2) ?? "null";
  written = true;
  writeUndiverted(1, `${text}\n`);
}

// JSON.stringify would throw on the first of these, and silently empty the others.
function toJson(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  if (value instanceof Map) return Object.fromEntries(value);
  return value instanceof Set ? [...value] : value;
}
