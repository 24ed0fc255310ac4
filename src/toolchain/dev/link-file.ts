import { lstatSync } from "node:fs";
import { join } from "node:path";
import { readHead } from "../../host/files/read-write.ts";
import { isWindows } from "../../host/process/runtime.ts";
import { installFolder } from "../../host/user-path/user-path.ts";
import { quoteForSh } from "../../text/shell-quote.ts";

const MARK = "Made by bootline link.";

/** The path at which the app's installer would put its binary. */
export function linkFile(app: string): string {
  return join(installFolder(app), isWindows ? `${app}.cmd` : app);
}

/** A script that runs `command`, followed by the user's arguments. */
export function linkScript(command: readonly string[], env: Readonly<Record<string, string>>): string {
  const variables = Object.entries(env).map((pair) => pair.join("="));
  if (!isWindows) return `#!/bin/sh\n# ${MARK}\n${[...variables, "exec", ...command.map(quoteForSh)].join(" ")} "$@"\n`;
  // cmd reads a batch file in the console's code page, where the user's own folder may have no spelling.
  const home = process.env.USERPROFILE;
  const quote = (word: string): string => `"${word.replaceAll("%", "%%").replace(home ?? "\0", "%USERPROFILE%")}"`;
  const lines = [
    "@echo off",
    `rem ${MARK}`,
    "setlocal",
    ...variables.map((each) => `set "${each}"`),
    `${command.map(quote).join(" ")} %*`,
  ];
  return `${lines.join("\r\n")}\r\n`;
}

/** What is at that path: nothing, a script of `bootline link`, or something that bootline must not touch. */
export function linkStatus(file: string): "none" | "link" | "other" {
  const stats = lstatSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) return stats ? "other" : "none";
  return readHead(file, 64).includes(MARK) ? "link" : "other";
}
