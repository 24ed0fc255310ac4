import { closeSync, mkdirSync, openSync, readFileSync, readSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CliError, messageOf } from "../define/cli-error.ts";
import { runProgram } from "../host/executables.ts";
import { blankEnvironment } from "../host/machine.ts";
import { ownBun } from "../host/package-manager.ts";
import { describeFormat, fitsTarget, readBinaryFormat } from "./binary-format.ts";
import { hasValidSignature, signAdHoc } from "./macho.ts";
import type { PreparedApp } from "./prepare.ts";
import type { BinaryTarget, Target } from "./targets.ts";

const SMOKE_TIMEOUT = 60_000;

/** Signs a macOS binary that pkg found no codesign or ldid for. */
export function signIfUnsigned(file: string, identifier: string): void {
  const bytes = readFileSync(file);
  try {
    if (!hasValidSignature(bytes)) writeFileSync(file, signAdHoc(bytes, identifier));
  } catch (error) {
    throw new CliError(`the binary could not be signed: ${messageOf(error)}`, {
      hint: "Build it on a Mac, or put ldid on PATH.",
    });
  }
}

/** Checks what can be checked without running a binary: its format, its CPU and, for macOS, its signature. */
export function checkBinary(file: string, target: BinaryTarget): void {
  const head = Buffer.alloc(4096);
  const fd = openSync(file, "r");
  readSync(fd, head);
  closeSync(fd);
  const format = readBinaryFormat(head);
  if (!fitsTarget(format, target))
    throw new CliError(`${file} is built for ${describeFormat(format)}, not for ${target.name}`);
  if (target.os === "darwin" && !hasValidSignature(readFileSync(file))) {
    throw new CliError(`${file} has no valid signature, so macOS would refuse to run it`, {
      hint: 'On a Mac, run "codesign --force --sign -" on it.',
    });
  }
}

/** Runs what was built, in an empty folder with a blank environment. */
export async function smokeTest(
  { inspection, project, toolchain }: PreparedApp,
  path: string,
  target: Target,
  staging: string,
): Promise<void> {
  const { name, version } = inspection.manifest;
  const cwd = join(staging, "smoke");
  mkdirSync(cwd);
  const { file, env } =
    target.runtime === "js" ? ownBun(blankEnvironment(cwd)) : { file: path, env: blankEnvironment(cwd) };
  const script = target.runtime === "js" ? [join(path, `${name}.js`)] : [];
  // An existing CLI might take any word as a reason to start its work, so only the part that bootline added is run.
  const hasRecordedHelp = inspection.commands.some(({ path: words, spec }) => words === "" && spec && !spec.foreign);
  const probes = project.bin
    ? [["__install", "--help"]]
    : hasRecordedHelp
      ? [["--version"], ["--help"]]
      : [["--version"]];
  for (const args of probes) {
    const { code, stdout, output } = await runProgram(file, [...script, ...args], {
      cwd,
      env,
      signal: toolchain.signal,
      timeout: SMOKE_TIMEOUT,
    });
    if (code === 0 && (args[0] === "--version" ? stdout.split(/\r?\n/).includes(version) : stdout.includes(name)))
      continue;
    if (code === 0 && args[0] === "--version")
      throw new CliError(`${path} is version ${stdout.trim()}, but the app is now ${version}`, {
        hint: "Build it again.",
      });
    throw new CliError(
      `the smoke test failed: "${name} ${args.join(" ")}" ended with code ${code}${output ? `:\n${output.slice(-2000)}` : ""}`,
    );
  }
}
