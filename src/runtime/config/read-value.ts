import { createInterface } from "node:readline/promises";
import { Writable } from "node:stream";
import { reasonOf, usageError } from "../errors.ts";
import { readToEnd } from "../host/files/read-write.ts";
import { isTerminal } from "../host/output/terminal.ts";
import { decodeValidText } from "../text/decode.ts";
import { CONFIG_LIMIT } from "./find-files.ts";
import type { ConfigOption } from "./key-index.ts";

/** Reads a value that is not on the command line: from a prompt, or from stdin. A list or a map has an item on each line. */
export async function readValue({ key, spec }: ConfigOption, interactive: boolean): Promise<string[]> {
  const hint = "Give it after the key, or on stdin.";
  if (isTerminal(0) && !interactive) throw usageError(`${key} needs a value`, hint);
  const text = interactive ? await ask(`${key}: `, spec.secret === true) : readStdin();
  // Nothing at all is more likely a command that failed before the pipe than a wish for an empty value.
  if (text === "")
    throw usageError(`${key} needs a value, and ${interactive ? "none was typed" : "stdin is empty"}`, hint);
  return spec.many ? text.split(/\r?\n/).filter(Boolean) : [text];
}

function readStdin(): string {
  try {
    return decodeValidText(readToEnd(0, CONFIG_LIMIT)).replace(/\r?\n$/, "");
  } catch (error) {
    throw usageError(`cannot read the value from stdin: ${reasonOf(error)}`);
  }
}

async function ask(question: string, isHidden: boolean): Promise<string> {
  // stderr is made first, which lets the run notice raw mode and Ctrl-C.
  const { stderr } = process;
  const output = isHidden ? new Writable({ write: (_chunk, _encoding, done) => done() }) : stderr;
  const lines = createInterface({ input: process.stdin, output, terminal: true, historySize: 0 });
  if (isHidden) stderr.write(question);
  try {
    return await lines.question(question);
  } finally {
    lines.close();
    if (isHidden) stderr.write("\n");
  }
}
