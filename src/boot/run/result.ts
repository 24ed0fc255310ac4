import { CliError, messageOf } from "../../define/cli-error.ts";
import type { EarlyRun } from "./state.ts";

// Under --json exactly one document reaches stdout: whichever of the result and an error comes first. A stream has a line
// for each item in the place of a result. Without --json these do nothing.

export function writeResultDocument(run: EarlyRun, result: unknown): void {
  // Help, which does not run the command, is its own output.
  if (run.flags?.help || run.flags?.version) return;
  if (run.isStream) run.wroteJson = true;
  writeDocument(run, result);
}

export function writeItem(run: EarlyRun, item: unknown): void {
  run.output.device.write(1, serialize(item, 0));
}

export function writeErrorDocument(run: EarlyRun, message: string, hint?: string): void {
  writeDocument(run, { error: { message, hint } });
}

function writeDocument(run: EarlyRun, value: unknown): void {
  if (run.wroteJson || !run.output.isDiverted || !run.flags?.json) return;
  const text = serialize(value, run.isStream ? 0 : 2);
  run.wroteJson = true;
  run.output.device.write(1, text);
}

function serialize(value: unknown, indent: number): string {
  try {
    return `${JSON.stringify(value, toJson, indent) ?? "null"}\n`;
  } catch (error) {
    throw new CliError(`the result cannot be written as JSON: ${messageOf(error).split("\n")[0]}`);
  }
}

// JSON.stringify would throw on the first of these, and silently empty the others.
function toJson(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  if (value instanceof Map) return Object.fromEntries(value);
  return value instanceof Set ? [...value] : value;
}
