import { spawnSync } from "node:child_process";
import { existsSync, lstatSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import { pathToFileURL } from "node:url";
import { readHead } from "../../../runtime/host/files/read-write.ts";
import { isWindows } from "../../../runtime/host/process/runtime.ts";
import { systemProgram } from "../../../runtime/host/system/programs.ts";
import { installFolder } from "../../../runtime/host/user-path/user-path.ts";
import { quoteForSh } from "../../../runtime/text/escape.ts";

const MARK = "Made by bootline link.";

/** The path at which the app's installer would put its binary. */
export function linkFile(app: string): string {
  return join(installFolder(app), isWindows ? `${app}.cmd` : app);
}

/** A script that runs `command` with the project's folder, followed by the user's arguments. */
export function linkScript(command: readonly string[], folder: string, env: Readonly<Record<string, string>>): string {
  const variables = Object.entries(env).map((pair) => pair.join("="));
  // A URL spells any folder in ASCII.
  if (isWindows) return batchFile(MARK, [...command, isAscii(folder) ? folder : pathToFileURL(folder).href], variables);
  return `#!/bin/sh\n# ${MARK}\n${[...variables, "exec", ...[...command, folder].map(quoteForSh)].join(" ")} "$@"\n`;
}

/** What is at that path: nothing, a script of `bootline link`, or something that bootline must not touch. */
export function linkStatus(file: string): "none" | "link" | "other" {
  const stats = lstatSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) return stats ? "other" : "none";
  return readHead(file, 64).includes(MARK) ? "link" : "other";
}

// cmd reads a batch file in the console's code page, which differs between machines and terminals. So a path is spelt in
// ASCII where that can be done: the user's own folder by its variable, and any other by its short name.

/** A batch file that runs `command`, followed by the user's arguments. */
function batchFile(comment: string, command: readonly string[], variables: readonly string[]): string {
  const words = command.map(spell);
  // A drive may have no short names. The code page is then UTF-8 while such a word is read.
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
    `rem ${comment}`,
    "setlocal DisableDelayedExpansion",
    ...variables.map((each) => `set "${each}"`),
    ...(wide.length > 0 ? inUtf8 : []),
    `${words.map((word, at) => (isAscii(word) ? `"${word}"` : `"%BOOTLINE_WORD${at}%"`)).join(" ")} %*`,
  ];
  return `${lines.join("\r\n")}\r\n`;
}

export function isAscii(text: string): boolean {
  return /^[ -~]*$/.test(text);
}

function spell(word: string): string {
  const escaped = (text: string): string => text.replaceAll("%", "%%");
  const fromHome = escaped(word).replace(escaped(`${process.env.USERPROFILE ?? "\0"}\\`), "%USERPROFILE%\\");
  // The path may be the value of a flag.
  return isAscii(fromHome) ? fromHome : escaped(word.replace(/([A-Za-z]:|\\)\\.*/, withShortFolder));
}

/** The file keeps its own name, by which a program may know itself. */
function withShortFolder(file: string): string {
  // Between quotes cmd takes every character of a path as it is, except for the percent sign.
  if (file.includes("%")) return file;
  const { stdout } = spawnSync(
    systemProgram("cmd.exe"),
    ["/d", "/s", "/c", `"for %i in ("${file}") do @echo "%~si""`],
    {
      stdio: ["ignore", "pipe", "ignore"],
      encoding: "latin1",
      windowsHide: true,
      windowsVerbatimArguments: true,
    },
  );
  const short = join(dirname(stdout?.trim().slice(1, -1) ?? ""), basename(file));

  return isAscii(short) && isAbsolute(short) && existsSync(short) ? short : file;
}
