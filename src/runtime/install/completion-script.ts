import { spawnSync } from "node:child_process";
import { type Env, withEnv } from "../host/process/env.ts";

/** What a completion script for each shell must have. A CLI may print bash's script for a shell that it does not know. */
const MARKS = { bash: /^\s*complete\s.*-[FCW]\s/m, zsh: /\bcompdef\b/, fish: /^\s*complete\s(.*\s)?(-c|--command)\b/m };

export type Shell = keyof typeof MARKS;
export const SHELLS = Object.keys(MARKS) as Shell[];

export function argumentsFor(words: readonly string[], shell: Shell): string[] {
  return words.map((word) => word.replaceAll("{shell}", shell));
}

/** Has a program print its script. `command` ends in the words of the setting `completion`. Undefined if it has none for this shell. */
export function printedScript(
  command: readonly string[],
  shell: Shell,
  { cwd, env = process.env }: { cwd: string; env?: Env },
): string | undefined {
  const [file = "", ...args] = argumentsFor(command, shell);
  // Some frameworks go by these variables, and not by an argument.
  const shellEnv = withEnv(env, { SHELL: `/bin/${shell}`, ZSH_NAME: undefined });
  const limits = { timeout: 30_000, killSignal: "SIGKILL", maxBuffer: 2 ** 24 } as const;
  const { status, stdout } = spawnSync(file, args, { cwd, env: shellEnv, input: "", encoding: "utf8", ...limits });
  return status === 0 && MARKS[shell].test(stdout) ? stdout : undefined;
}
