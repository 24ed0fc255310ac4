import { lstatSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { readHead } from "../../../runtime/host/files/read-write.ts";
import { isWindows } from "../../../runtime/host/process/runtime.ts";
import { installFolder } from "../../../runtime/host/user-path/user-path.ts";
import { quoteForSh } from "../../../runtime/text/escape.ts";
import { batchFile, isAscii } from "./batch-file.ts";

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
