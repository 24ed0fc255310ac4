import { spawn } from "node:child_process";
import { CliError, reasonOf } from "../../../runtime/errors.ts";
import type { Env } from "../../../runtime/host/process/env.ts";
import { isWindows } from "../../../runtime/host/process/runtime.ts";
import { killProcessTree } from "../../../runtime/host/system/process-tree.ts";
import { signalExitCode } from "../../../runtime/host/system/signals.ts";

export const OUTPUT_LIMIT: number = 64e6;
/** How long the children of a program that has ended may go on writing to its streams. */
const GRACE = 2000;

export interface LimitedRun {
  /** Null if the run was ended at a limit. */
  readonly exitCode: number | null;
  /** The signal that killed the program, if one did. */
  readonly signal?: string | undefined;
  readonly limit?: "time" | "output";
  readonly stdout: Buffer;
  readonly stderr: Buffer;
}

interface Limits {
  readonly cwd: string;
  /** HOME must be this run's alone, since it marks the run's processes. */
  readonly env: Env;
  /** In seconds. */
  readonly timeout: number;
  readonly signal: AbortSignal | undefined;
}

/** Runs a command with an empty stdin. However it ends, nothing that it started is left running. */
export async function runWithLimits(
  command: readonly string[],
  { cwd, env, timeout, signal }: Limits,
): Promise<LimitedRun> {
  const [file = "", ...args] = command;
  const child = spawn(file, args, {
    cwd,
    env,
    stdio: ["ignore", "pipe", "pipe"],
    detached: !isWindows,
    windowsHide: true,
  });
  const killAll = (): void => void (child.pid && killProcessTree(child.pid, `HOME=${env.HOME}`));
  const chunks = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  const { promise, resolve, reject } = Promise.withResolvers<LimitedRun["limit"]>();
  let exitCode: number | null = null;
  let fatalSignal: string | undefined;
  let size = 0;
  let timer = setTimeout(resolve, timeout * 1000, "time");

  for (const name of ["stdout", "stderr"] as const) {
    child[name].on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size > OUTPUT_LIMIT) resolve("output");
      else chunks[name].push(chunk);
    });
  }
  child.on("error", (error) => reject(new CliError(`cannot run ${file}: ${reasonOf(error)}`)));
  child.on("exit", (code, killedBy) => {
    exitCode = killedBy ? signalExitCode(killedBy) : code;
    fatalSignal = killedBy ?? undefined;
    clearTimeout(timer);
    timer = setTimeout(resolve, GRACE, undefined);
  });
  child.on("close", () => resolve(undefined));
  const abort = (): void => reject(signal?.reason);
  signal?.addEventListener("abort", abort);
  process.on("exit", killAll);
  try {
    signal?.throwIfAborted();
    const limit = await promise;
    return {
      exitCode: limit ? null : exitCode,
      signal: fatalSignal,
      limit,
      stdout: Buffer.concat(chunks.stdout),
      stderr: Buffer.concat(chunks.stderr),
    };
  } finally {
    child.removeAllListeners("exit");
    clearTimeout(timer);
    killAll();
    for (const stream of [child.stdout, child.stderr]) stream.destroy();
    signal?.removeEventListener("abort", abort);
    process.off("exit", killAll);
  }
}
