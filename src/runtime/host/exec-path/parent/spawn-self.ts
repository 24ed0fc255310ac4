import type { ChildProcess, SpawnOptions } from "node:child_process";
import { pathFolders, withEnv } from "../../process/env.ts";
import { childProcess, fs, path } from "../../process/node-builtins.ts";
import { EXECUTABLE, isBinary, isBun, launchedFile, NO_SCRIPT } from "../../process/runtime.ts";
import { type LaunchRequest, OFFERED, REQUEST_ENV } from "../protocol.ts";

/** Starts this CLI again with `args`, however it was launched. Options and result are those of Node's `spawn`. */
export function spawnSelf(args: readonly string[] = [], options: SpawnOptions = {}): ChildProcess {
  const { spawn } = childProcess();
  const optionsWith = (changes: Record<string, string>): SpawnOptions => ({
    ...options,
    env: withEnv(options.env ?? process.env, changes),
  });
  if (isBinary) {
    const executable = currentBinary();
    const asApp = { [REQUEST_ENV]: JSON.stringify({ executable, role: "app" } satisfies LaunchRequest) };
    return spawn(executable, args, Reflect.has(globalThis, OFFERED) ? optionsWith(asApp) : options);
  }
  if (launchedFile().endsWith(NO_SCRIPT)) throw new Error("spawnSelf needs a whole app: test this with runCli");
  const { args: launcher, env } = selfCommand();
  return spawn(EXECUTABLE, [...launcher, ...args], isBun ? optionsWith(env) : options);
}

/** The arguments and variables that make the executable run this CLI. */
export function selfCommand(): { args: string[]; env: Record<string, string> } {
  if (isBinary) return { args: [], env: {} };
  // A second debugger would find the port taken, and a second watcher would never end.
  const flags = process.execArgv.filter((flag) => !/^--(inspect|watch|hot)/.test(flag));
  // Under `bootline dev` the runtime is bootline's own binary. Bun takes the first `--` for itself.
  return isBun
    ? { args: [...flags, launchedFile(), "--"], env: { BUN_BE_BUN: "1" } }
    : { args: [...flags, launchedFile()], env: {} };
}

/** An upgrade, such as Homebrew's, may have moved the binary. The link that the user ran then leads to the new binary. */
function currentBinary(): string {
  const { argv0 } = process;
  const links = /[\\/]/.test(argv0) ? [argv0] : pathFolders().map((folder) => path().join(folder, argv0));
  const found = [EXECUTABLE, ...links].find((file) => path().isAbsolute(file) && fs().existsSync(file));
  if (found) return found === EXECUTABLE ? found : fs().realpathSync(found);
  return process.platform === "linux" ? `/proc/${process.pid}/exe` : EXECUTABLE;
}
