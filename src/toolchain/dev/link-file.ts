import { lstatSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { readHead } from "../../host/files/read-write.ts";
import { isWindows } from "../../host/process/runtime.ts";
import { installFolder } from "../../host/user-path/user-path.ts";
import { quoteForSh } from "../../text/shell-quote.ts";

const MARK = "Made by bootline link.";

/** The path at which the app's installer would put its binary. */
export function linkFile(app: string): string {
  return join(installFolder(app), isWindows ? `${app}.cmd` : app);
}

/** A script that runs `command` with the project's folder, followed by the user's arguments. */
export function linkScript(command: readonly string[], folder: string, env: Readonly<Record<string, string>>): string {
  const variables = Object.entries(env).map((pair) => pair.join("="));
  if (isWindows) return batchFile([...command, isAscii(folder) ? folder : pathToFileURL(folder).href], variables);
  return `#!/bin/sh\n# ${MARK}\n${[...variables, "exec", ...[...command, folder].map(quoteForSh)].join(" ")} "$@"\n`;
}

/**
 * cmd reads a batch file in the console's code page, which differs between machines and terminals. So the file is ASCII where
 * that can be done: the project's folder is then a URL, and the user's own folder a variable. For any other word that is not
 * ASCII, the code page is UTF-8 while that one line is read.
 */
function batchFile(command: readonly string[], variables: readonly string[]): string {
  const home = `${process.env.USERPROFILE ?? "\0"}\\`;
  const words = command.map((word) =>
    word.replaceAll("%", "%%").replace(home.replaceAll("%", "%%"), "%USERPROFILE%\\"),
  );
  const wide = words.flatMap((word, at) => (isAscii(word) ? [] : [`set "BOOTLINE_WORD${at}=${word}"`]));
  // chcp would use up the input that is meant for the app.
  const chcp = '"%SystemRoot%\\System32\\chcp.com"';
  const inUtf8 = [
    `for /f "tokens=2 delims=:." %%p in ('${chcp} ^<nul') do set "BOOTLINE_CODE_PAGE=%%p"`,
    `${chcp} 65001 <nul >nul`,
    ...wide,
    `${chcp} %BOOTLINE_CODE_PAGE% <nul >nul`,
  ];
  const lines = [
    "@echo off",
    `rem ${MARK}`,
    "setlocal DisableDelayedExpansion",
    ...variables.map((each) => `set "${each}"`),
    ...(wide.length > 0 ? inUtf8 : []),
    `${words.map((word, at) => (isAscii(word) ? `"${word}"` : `"%BOOTLINE_WORD${at}%"`)).join(" ")} %*`,
  ];
  return `${lines.join("\r\n")}\r\n`;
}

function isAscii(text: string): boolean {
  return /^[ -~]*$/.test(text);
}

/** What is at that path: nothing, a script of `bootline link`, or something that bootline must not touch. */
export function linkStatus(file: string): "none" | "link" | "other" {
  const stats = lstatSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) return stats ? "other" : "none";
  return readHead(file, 64).includes(MARK) ? "link" : "other";
}
