import { constants } from "node:os";
import { CliError } from "../../../runtime/errors.ts";
import type { Env } from "../../../runtime/host/process/env.ts";
import { ownBun } from "../../../runtime/host/system/package-manager.ts";
import { findOnPath } from "../../../runtime/host/system/programs.ts";
import type { PreparedApp } from "../prepare/prepared-app.ts";
import { type LimitedRun, runWithLimits } from "./limited-run.ts";

/** In seconds. A CLI that is still running by then has started, and serves or waits for something. */
const TIMEOUT = 15;
/** Each runtime ends its report of an uncaught error with its own version. */
const UNCAUGHT = /^(Node\.js|Bun) v\d+\.\d+.*\s*$(?![\s\S])/m;
/** Frameworks catch this error and print it. */
const MISSING_MODULE = /Cannot find (module|package)|MODULE_NOT_FOUND/;
const MISSING_RELATIVE_FILE = /ENOENT: .*, \w+ '(?![/\\]|\w:)/;
const ERROR_LINE = /^\s*(\w*error|ResolveMessage|ENOENT|Cannot find)\b/i;
const FAULTS = (["SIGSEGV", "SIGABRT", "SIGILL", "SIGBUS"] as const).map((name) => 128 + constants.signals[name]);

/**
 * Starts an existing CLI, and throws if it crashes. Not every CLI knows --version, so a failure that the CLI means passes,
 * provided that its source fails too.
 */
export async function checkStart(
  { project, inspection, toolchain }: PreparedApp,
  program: readonly string[],
  args: readonly string[],
  { cwd, env }: { cwd: string; env: Env },
): Promise<void> {
  const limits = { cwd, timeout: TIMEOUT, signal: toolchain.signal };
  const built = await runWithLimits([...program, ...args], { ...limits, env });
  if (built.exitCode === 0 || built.exitCode === null) return;
  const [node] = findOnPath("node");
  const runtime = node ? { file: node, env } : ownBun(env);
  const source = await runWithLimits([runtime.file, project.entry, ...args], { ...limits, env: runtime.env });
  if (source.exitCode && !isCrash(built, args, cwd)) return;

  const command = [inspection.manifest.name, ...args].join(" ");
  const output = `${built.stdout}${built.stderr}`.split("\n").filter((line) => line.trim() && !/^\s+at /.test(line));
  throw new CliError(
    `the smoke test failed: "${command}" ended with code ${built.exitCode}:\n${output.join("\n").slice(-2000)}`,
    {
      hint: source.exitCode
        ? 'It fails from source too. Run the package\'s own build first. If it cannot start with these arguments in an empty folder, give others under "bootline.smokeTest".'
        : 'It works from source. If the build lacks a file, list that under "files" or "bootline.assets"; if a package, under "dependencies" or "bootline.unpack".',
    },
  );
}

function isCrash({ exitCode, stdout, stderr }: LimitedRun, args: readonly string[], cwd: string): boolean {
  if (FAULTS.includes(exitCode ?? 0)) return true;
  const output = `${stdout}\n${stderr}`;
  // An error about the arguments, or about a file that the empty folder lacks, shows that the CLI got as far as its input.
  const isAboutInput = (line: string): boolean =>
    [...args, cwd].some((input) => line.includes(input)) || MISSING_RELATIVE_FILE.test(line);
  const messages = output.split("\n").filter((line) => ERROR_LINE.test(line));
  return (UNCAUGHT.test(String(stderr)) || MISSING_MODULE.test(output)) && !messages.some(isAboutInput);
}
