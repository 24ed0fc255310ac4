import { CliError } from "../../errors.ts";
import { hideProxyLogin } from "../network/proxy.ts";
import { build } from "../process/build-info.ts";
import { type Env, withEnv } from "../process/env.ts";
import { EXECUTABLE, isBun } from "../process/runtime.ts";
import { findOnPath, runProgram } from "./programs.ts";

interface AddOptions {
  /** The folder with the package.json to add to. */
  readonly folder: string;
  readonly cache: string;
  readonly allowScripts?: boolean;
  readonly signal?: AbortSignal;
  readonly bunFlags?: readonly string[];
}

export function ownBun(env: Env = process.env): { file: string; env: Env } {
  return { file: EXECUTABLE, env: withEnv(env, { BUN_BE_BUN: "1" }) };
}

/**
 * Adds a package and its dependencies with a real package manager, which reads the user's .npmrc and checks integrity. The
 * manager is the running Bun, or else npm or Bun from PATH.
 */
export async function addPackage(spec: string, options: AddOptions): Promise<void> {
  const isOwn = isBun && !build?.lacksInstaller;
  const npm = isOwn ? undefined : findOnPath("npm")[0];
  const file = isOwn ? EXECUTABLE : (npm ?? findOnPath("bun")[0]);
  if (!file) {
    throw new CliError("installing needs a package manager, and neither npm nor bun is on PATH", {
      hint: "Install one of them, or link a folder that has its dependencies already.",
    });
  }
  const npmArgs = ["install", "--install-links", "--no-audit", "--no-fund", "--prefer-online", "--loglevel=error"];
  const bunArgs = ["add", "--linker=hoisted", "--no-cache", "--no-progress", `--cache-dir=${options.cache}`];
  const args = npm ? [...npmArgs, "--prefix", options.folder, "--save"] : [...bunArgs, ...(options.bunFlags ?? [])];
  const scripts = options.allowScripts ? (npm ? "--ignore-scripts=false" : "--trust") : "--ignore-scripts";
  const { code, output } = await runProgram(file, [...args, scripts, "--", spec], {
    cwd: options.folder,
    env: withEnv(isOwn ? ownBun().env : process.env, { NO_COLOR: "1", GIT_TERMINAL_PROMPT: "0" }),
    signal: options.signal,
  });
  if (code === 0) return;
  throw packageManagerError(`${npm ? "npm" : "Bun"} could not install ${spec}`, output);
}

/** Quotes the end of what npm or Bun printed, which is where they give the cause. */
export function packageManagerError(problem: string, output: string): CliError {
  const lines = hideProxyLogin(output)
    .split("\n")
    .filter((line) => line.trim() && !/^(bun add v|Resolv)|complete log/.test(line));
  return new CliError(`${problem}:\n  ${lines.slice(-12).join("\n  ")}`);
}
