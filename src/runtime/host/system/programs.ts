import type { ChildProcess, SpawnOptions } from "node:child_process";
import { attempt, CliError, reasonOf } from "../../errors.ts";
import { retryWhileLocked } from "../files/read-write.ts";
import { isTerminal } from "../output/terminal.ts";
import { pathFolders } from "../process/env.ts";
import { childProcess, fs, path } from "../process/node-builtins.ts";
import { isWindows } from "../process/runtime.ts";
import { dieBySignal, signalExitCode, stopSignals } from "./signals.ts";

// This folder deals with other processes: running programs, signals, and replacing an executable that may be running.

export const EXECUTABLE_SUFFIX: string = isWindows ? ".exe" : "";

/** Every program of that name on PATH, first to last. A relative entry would mean the working directory, and is skipped. */
export function findOnPath(name: string, env?: NodeJS.ProcessEnv): string[] {
  const suffixes = isWindows ? [".com", ".exe", ".bat", ".cmd"] : [""];
  return pathFolders(env)
    .map((folder) => (isWindows ? folder.replaceAll('"', "") : folder))
    .filter((folder) => path().isAbsolute(folder))
    .flatMap((folder) => suffixes.map((suffix) => path().join(folder, name + suffix)))
    .filter(isExecutable);
}

/** Starts a program, giving it `args` as text even if it is a Windows batch file. */
async function startProgram(file: string, args: readonly string[], options: SpawnOptions): Promise<ChildProcess> {
  const { spawn } =
    !globalThis.BOOTLINE_UNIX && isWindows && /\.(cmd|bat)$/i.test(file)
      ? await import("../../vendor/cross-spawn.ts")
      : childProcess();
  return retryWhileLocked(() => spawn(file, args, options));
}

interface Finished {
  /** 128+n if signal n ended the program. */
  readonly code: number;
  readonly stdout: string;
  /** The end of stdout and stderr, as they came. */
  readonly output: string;
}

const KEPT_OUTPUT = 2 ** 16;

/** Runs a program to its end, keeping what it prints. */
export async function runProgram(file: string, args: readonly string[], options: SpawnOptions = {}): Promise<Finished> {
  const child = await startProgram(file, args, { stdio: ["ignore", "pipe", "pipe"], windowsHide: true, ...options });
  let stdout = "";
  let output = "";
  child.stdout?.setEncoding("utf8").on("data", (text: string) => {
    stdout = (stdout + text).slice(-KEPT_OUTPUT);
  });
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding("utf8").on("data", (text: string) => {
      output = (output + text).slice(-KEPT_OUTPUT);
    });
  }
  const { code } = await ended(child, file);
  return { code, stdout, output: output.trim() };
}

/** Runs a program with this process's stdio, forwards signals to it, and returns its exit code. */
export async function runInForeground(
  file: string,
  args: readonly string[],
  options: SpawnOptions = {},
  onStart?: (child: ChildProcess) => void,
): Promise<number> {
  let child: ChildProcess | undefined;
  // A terminal sends Ctrl-C to the child by itself, and a second signal would make the child skip its cleanup.
  const fromTerminal = isWindows || isTerminal(0) || isTerminal(1) || isTerminal(2);
  const forward = (signal: NodeJS.Signals): void => {
    if (!fromTerminal || (signal !== "SIGINT" && signal !== "SIGQUIT")) child?.kill(signal);
  };
  const signals: NodeJS.Signals[] = isWindows ? ["SIGINT"] : [...stopSignals(), "SIGQUIT", "SIGUSR2"];
  // The handlers come first, or a signal could end this process and leave the child behind.
  for (const signal of signals) process.on(signal, forward);
  try {
    child = await startProgram(file, args, { stdio: "inherit", ...options });
    onStart?.(child);
    const { code, signal } = await ended(child, file);
    return signal === "SIGINT" ? dieBySignal(signal) : code;
  } finally {
    for (const signal of signals) process.off(signal, forward);
  }
}

/** Replaces this process with another program, by execve where the system has it. */
export async function replaceProcess(file: string, args: readonly string[], env: NodeJS.ProcessEnv): Promise<never> {
  // Node's execve closes every descriptor past stderr, which would lose an IPC channel.
  if (!isWindows && !process.send && process.execve) {
    // Node would warn that execve is experimental.
    process.emitWarning = () => {};
    process.execve(file, [file, ...args], env);
  }
  process.exit(await runInForeground(file, args, { env }));
}

function ended(child: ChildProcess, file: string): Promise<{ code: number; signal: NodeJS.Signals | null }> {
  return new Promise((resolve, reject) => {
    child.on("error", (error) => reject(new CliError(`cannot run ${file}: ${reasonOf(error)}`, { exitCode: 126 })));
    child.on("close", (code, signal) => resolve({ code: signal ? signalExitCode(signal) : (code ?? 1), signal }));
  });
}

function isExecutable(file: string): boolean {
  return attempt(() => fs().accessSync(file, fs().constants.X_OK) ?? fs().statSync(file).isFile()) ?? false;
}

/** A program of Windows itself, by its full path, since PATH and the working directory may hold a namesake. */
export function systemProgram(name: string): string {
  return path().join(process.env.SystemRoot ?? "C:\\Windows", "System32", name);
}
