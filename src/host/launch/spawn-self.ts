import type { ChildProcess, SpawnOptions } from "node:child_process";
import { OFFERED, ROLE_VARIABLE, type Told } from "../as-runtime/role.ts";
import { EXECUTABLE, isBinary, isBun, launchedFile, NO_SCRIPT } from "./how-launched.ts";
import { childProcess } from "./node-builtins.ts";
import { withVariables } from "./variables.ts";

/** Starts this CLI again with `args`, however it was launched. Options and result are those of Node's `spawn`. */
export function spawnSelf(args: readonly string[] = [], options: SpawnOptions = {}): ChildProcess {
  const { spawn } = childProcess();
  const withEnv = (changes: Record<string, string>): SpawnOptions => ({
    ...options,
    env: withVariables(options.env ?? process.env, changes),
  });
  const asApp = { [ROLE_VARIABLE]: JSON.stringify({ executable: EXECUTABLE, role: "app" } satisfies Told) };
  if (isBinary) return spawn(EXECUTABLE, args, Reflect.has(globalThis, OFFERED) ? withEnv(asApp) : options);
  if (launchedFile().endsWith(NO_SCRIPT)) throw new Error("spawnSelf needs a whole app: test this with runCli");
  const { args: launcher, env } = selfCommand();
  return spawn(EXECUTABLE, [...launcher, ...args], isBun ? withEnv(env) : options);
}

/** What the executable needs before the user's words in order to be this CLI. */
export function selfCommand(): { args: string[]; env: Record<string, string> } {
  if (isBinary) return { args: [], env: {} };
  // A second debugger would find the port taken, and a second watcher would never end.
  const flags = process.execArgv.filter((flag) => !/^--(inspect|watch|hot)/.test(flag));
  // Under `bootline dev` the runtime is bootline's own binary. Bun takes the first `--` for itself.
  return isBun
    ? { args: [...flags, launchedFile(), "--"], env: { BUN_BE_BUN: "1" } }
    : { args: [...flags, launchedFile()], env: {} };
}
