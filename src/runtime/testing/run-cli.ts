import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { withEnv } from "../host/process/env.ts";
import { isBun } from "../host/process/runtime.ts";
import { blankEnv } from "../host/system/machine.ts";
import { signalExitCode } from "../host/system/signals.ts";

export interface RunOptions {
  readonly argv?: readonly string[];
  /** Added to an environment that has only PATH and a temporary home folder. Undefined removes a variable. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** An empty temporary folder, if not given. */
  readonly cwd?: string;
  readonly stdin?: string | Uint8Array;
  /** Milliseconds after which the CLI is killed and the promise rejects. 30,000 if not given. */
  readonly timeout?: number;
}

export interface RunResult {
  readonly stdout: string;
  readonly stderr: string;
  /** 128+n if a signal ended the process. */
  readonly exitCode: number;
}

/**
 * Runs a CLI as a real process, and touches nothing of the user's. `cli` is a binary, or a script for the runtime
 * that runs the test, such as the `<name>.js` of the `js` target.
 */
export async function runCli(cli: string | URL, options: RunOptions = {}): Promise<RunResult> {
  const named = cli instanceof URL ? fileURLToPath(cli) : resolve(cli);
  const file = [named, `${named}.exe`].find((each) => existsSync(each) && statSync(each).isFile());
  if (!file) throw new Error(`There is no binary or script at ${named}. Build the app first.`);
  const script = /\.[cm]?[jt]s$/.test(file) ? [file, ...(isBun ? ["--"] : [])] : [];
  const home = mkdtempSync(join(tmpdir(), "cli-test-"));
  const { argv = [], timeout = 30_000 } = options;
  try {
    const child = spawn(script.length > 0 ? process.execPath : file, [...script, ...argv], {
      cwd: options.cwd ?? mkdtempSync(join(home, "cwd-")),
      env: withEnv({ PATH: process.env.PATH, ...blankEnv(home) }, options.env ?? {}),
    });
    // A CLI is free to exit without reading its input.
    child.stdin.on("error", () => {}).end(options.stdin);
    const [stdout, stderr] = [collect(child.stdout), collect(child.stderr)];
    let timer: NodeJS.Timeout | undefined;
    const exitCode = await new Promise<number>((done, fail) => {
      timer = setTimeout(() => {
        child.kill("SIGKILL");
        fail(new Error(`${[file, ...argv].join(" ")} did not end within ${timeout} ms.\n${stderr()}`));
      }, timeout);
      child.on("error", fail).on("close", (code, signal) => done(signal ? signalExitCode(signal) : (code ?? 1)));
    }).finally(() => clearTimeout(timer));
    return { stdout: stdout(), stderr: stderr(), exitCode };
  } finally {
    rmSync(home, { recursive: true, force: true, maxRetries: 3 });
  }
}

function collect(stream: NodeJS.ReadableStream): () => string {
  const chunks: Buffer[] = [];
  stream.on("data", (chunk: Buffer) => chunks.push(chunk));
  return () => Buffer.concat(chunks).toString();
}
