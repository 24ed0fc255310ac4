import type { ChildProcess, SpawnOptions } from "node:child_process";
import { isBinary, isBun, launchedFile } from "./launch.ts";
import { withVariables } from "./variables.ts";

/** Starts this CLI again with `args`, however it was launched. Options and result are those of Node's `spawn`. */
export function spawnSelf(args: readonly string[] = [], options: SpawnOptions = {}): ChildProcess {
  const { spawn } = process.getBuiltinModule("node:child_process");
  if (isBinary) return spawn(process.execPath, args, options);
  // A second debugger would find the port taken, and a second watcher would never end.
  const flags = process.execArgv.filter((flag) => !/^--(inspect|watch|hot)/.test(flag));
  if (!isBun) return spawn(process.execPath, [...flags, launchedFile(), ...args], options);
  // Under `bootline dev` the runtime is bootline's own binary. Bun takes the first `--` for itself.
  const env = withVariables(options.env ?? process.env, { BUN_BE_BUN: "1" });
  return spawn(process.execPath, [...flags, launchedFile(), "--", ...args], { ...options, env });
}
