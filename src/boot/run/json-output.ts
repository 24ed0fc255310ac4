import { CliError, messageOf } from "../../define/cli-error.ts";
import type { EarlyRun } from "./state.ts";

// Under --json exactly one document reaches stdout: whichever of these comes first. Without it they do nothing.

export function writeResultDocument(run: EarlyRun, result: unknown): void {
  // Help, which does not run the command, is its own output.
  if (run.flags?.help || run.flags?.version) return;
  try {
    writeDocument(run, result);
  } catch (error) {
    throw new CliError(`the result cannot be written as JSON: ${messageOf(error).split("\n")[0]}`);
  }
}

export function writeErrorDocument(run: EarlyRun, message: string, hint?: string): void {
  writeDocument(run, { error: { message, hint } });
}

function writeDocument(run: EarlyRun, value: unknown): void {
  if (run.wroteJson || !run.output.isDiverted || !run.flags?.json) return;
  const text = JSON.stringify(value, toJson, 2) ?? "null";
  run.wroteJson = true;
  run.output.device.write(1, `${text}\n`);
}

// JSON.stringify would throw on the first of these, and silently empty the others.
function toJson(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  if (value instanceof Map) return Object.fromEntries(value);
  return value instanceof Set ? [...value] : value;
}
