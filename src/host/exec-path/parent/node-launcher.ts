import { attempt } from "../../../errors.ts";
import { quoteForSh } from "../../../text/shell-quote.ts";
import { holdFor } from "../../embedded/cache-entries.ts";
import { isIntact } from "../../embedded/extract.ts";
import { isSamePath } from "../../files/paths.ts";
import { linkOrCopy } from "../../files/read-write.ts";
import { build } from "../../process/build-info.ts";
import { PATH_DELIMITER, shareChangedVariables } from "../../process/env.ts";
import { fs, path } from "../../process/node-builtins.ts";
import { EXECUTABLE, isWindows } from "../../process/runtime.ts";
import { findOnPath } from "../../system/programs.ts";
import { cachedNodeFile, NODE_FILE } from "../cached-node.ts";
import { planStart } from "../plan-spawn.ts";
import type { Start } from "../protocol.ts";
import { ROLE_VARIABLE, type Told } from "../protocol.ts";
import { interceptStarts } from "./spawn-hooks.ts";
import { onFirstRead } from "./watch-spawns.ts";

// A file called `node` that starts this binary as a runtime, whoever starts it, and with whatever environment.

/** Where a program is looked for when there is no PATH. */
const DEFAULT_PATH = "/usr/bin:/bin";

/** Makes the launcher `process.execPath`. Returns false if there is no folder from which a launcher could run. */
export function useNodeLauncher(): boolean {
  const file = runtimeFile();
  if (!file) return false;
  process.argv[0] = file;
  const isOnPath = lendNodeByName(file);
  const isLauncher = ({ file: program, env }: Start): boolean =>
    isSamePath(program, file) || (isOnPath && program === "node" && findOnPath("node", env)[0] === file);
  // The launcher works without this hook. A hooked spawn saves the launcher's shell, and keeps every file descriptor.
  const intercept = (): string => {
    interceptStarts((start) => (isLauncher(start) ? planStart(start, undefined, 0) : start), holdFor);
    return file;
  };
  if (isOnPath) process.execPath = intercept();
  else onFirstRead(process, "execPath", intercept);
  return true;
}

function runtimeFile(): string | undefined {
  if (isRuntimeFile()) return EXECUTABLE;
  const stat = isWindows ? attempt(() => fs().statSync(EXECUTABLE)) : undefined;
  const script = isWindows ? "" : launcherScript();
  const write = (file: string): void => {
    fs().rmSync(file, { force: true });
    if (isWindows) linkOrCopy(EXECUTABLE, file);
    else fs().writeFileSync(file, script, { mode: 0o755 });
  };
  const isWhole = (file: string): boolean => isIntact(file, stat?.size ?? Buffer.byteLength(script));
  return cachedNodeFile(`runtime-${shortHash(`${EXECUTABLE} ${stat?.mtimeMs}`)}`, isWhole, write);
}

/** Windows has no scripts that start as programs do. There the file is the binary under that name, which is how it is told. */
export function isRuntimeFile(): boolean {
  return isWindows && build?.name !== "node" && EXECUTABLE.toLowerCase().endsWith(`\\${NODE_FILE}`);
}

function launcherScript(): string {
  const told = JSON.stringify({ executable: EXECUTABLE } satisfies Told);
  return `#!/bin/sh\nexport ${ROLE_VARIABLE}=${quoteForSh(told)}\nexec ${quoteForSh(EXECUTABLE)} "$@"\n`;
}

/** FNV-1a. Loading node:crypto would cost every run more than all the rest of this. */
function shortHash(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(text)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(36);
}

/**
 * Puts the folder of `runtime`, a file called `node`, at the end of PATH if the user has no Node of their own. An existing
 * CLI may start `node` by name or through a shebang. Returns whether that name now means `runtime`.
 */
function lendNodeByName(runtime: string): boolean {
  const [found] = findOnPath("node");
  if (found) return found === runtime;
  const folders = process.env.PATH || (isWindows ? "" : DEFAULT_PATH);
  process.env.PATH = (folders && folders + PATH_DELIMITER) + path().dirname(runtime);
  shareChangedVariables();
  return true;
}
