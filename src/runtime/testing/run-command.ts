import { Console } from "node:console";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { Readable, Writable } from "node:stream";
import { fileURLToPath } from "node:url";
import { runStages } from "../boot/pipeline.ts";
import type { Host } from "../boot/run/host.ts";
import { nextTurn } from "../boot/run/lifecycle.ts";
import { createOutset, startRun } from "../boot/run/state.ts";
import type { CliDefinition } from "../define/cli.ts";
import type { CommandDefinition, LoadedCommand, None, ServiceValues } from "../define/command.ts";
import { findPackage } from "../host/files/json-file.ts";
import type { StdFd } from "../host/output/terminal.ts";
import { withEnv } from "../host/process/env.ts";
import { NO_SCRIPT } from "../host/process/runtime.ts";
import { blankEnv } from "../host/system/machine.ts";
import type { RunResult } from "./run-cli.ts";
import { createTestApp } from "./test-app.ts";
import { runVirtually, type VirtualProcess } from "./virtual-process.ts";
import { enterFolder, testsFolder } from "./working-directory.ts";

// This folder is `bootline/testing`. `runCli` starts a real process. `runCommand` runs the pipeline in the test's own
// process, with an app made by test-app.ts, inside a virtual process.

type StandIn<Service> =
  (() => Service | Awaited<Service>) | Exclude<Service | Awaited<Service>, (...args: never) => unknown>;
type StandIns<S> = keyof S extends never
  ? Readonly<Record<string, unknown>>
  : { readonly [K in keyof S]?: StandIn<S[K]> };
type Collected<Result> = Result extends AsyncIterable<infer Item> ? Item[] : Result;

export interface CommandOptions<O = unknown, S = None> {
  /** The words after the command's own. */
  readonly argv?: readonly string[];
  /** Added to an environment that has only PATH and a temporary home folder. Undefined removes a variable. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly stdin?: string | Uint8Array;
  /** The working directory, whose `.env` and config file are then read. Calls with different folders take turns. */
  readonly cwd?: string;
  /** Gives the command `interactive`, as if a person were there. Its prompts read `stdin`. */
  readonly interactive?: boolean;
  /** The app, for its global options and hooks. */
  readonly cli?: CliDefinition<O, S>;
  /** Replace the app's services. Each is a factory, or the service itself if the service is not a function. */
  readonly services?: StandIns<ServiceValues<NoInfer<S>>>;
  /** The command's words, such as "db seed", where it matters. Without them it is the root command. */
  readonly name?: string;
}

export interface CommandResult<Result> extends RunResult {
  /** What `run` returned; for a stream, the items that were read. Undefined after a failure, and for help. */
  readonly result: Result | undefined;
}

/** Runs one command in this process, through the real parsing and hooks, with its own output, variables and home. */
export async function runCommand<A, O, Result, Shared, Parent, G, S = None>(
  command: CommandDefinition<A, O, Result, Shared, Parent>,
  options: CommandOptions<G, S> = {},
): Promise<CommandResult<Collected<Awaited<Result>>>> {
  const root = findPackage(callersFolder());
  const { app, words } = createTestApp(command as LoadedCommand, options as CommandOptions, root?.manifest ?? {});
  const home = mkdtempSync(join(tmpdir(), "cli-test-"));
  const chunks: Record<StdFd, Buffer[]> = { 1: [], 2: [] };
  let exitCode: number | undefined;
  let onEnd = (): void => {};

  const write = (fd: StdFd, data: string | Uint8Array): void => {
    if (exitCode === undefined) chunks[fd].push(Buffer.from(data));
  };
  const stream = (fd: StdFd): Writable =>
    new Writable({
      write(chunk: Buffer, _encoding, done) {
        run.output.write(fd, chunk);
        done();
      },
    });
  const console = new Console({ stdout: stream(1), stderr: stream(2), colorMode: false }) as typeof globalThis.console;
  const items: unknown[] = [];
  const host: Host = {
    device: { console, write, isTerminal: () => false },
    // Without `cwd`, the working directory is the test's by accident.
    projectFolder: () => (options.cwd === undefined ? undefined : process.cwd()),
    hasPersonAt: (stream) => stream === "stdin" && options.interactive === true,
    onStreamItem: (item) => items.push(item),
  };
  const run = startRun(createOutset(host), app, words);
  const { lifecycle } = run;
  const virtual: VirtualProcess = {
    console,
    argv: [process.execPath, join(root?.root ?? testsFolder(), NO_SCRIPT), ...words],
    env: withEnv({ PATH: process.env.PATH, ...blankEnv(home) }, options.env ?? {}),
    stdin: Readable.from([Buffer.from(options.stdin ?? "")], { objectMode: false }),
    write: (fd, data) => run.output.write(fd, data),
    fail: (error) => void lifecycle.fail(error).catch(() => {}),
    holdExit: (code) => lifecycle.beforeExitCall(code),
    exit(code) {
      exitCode = lifecycle.onExit(code);
      lifecycle.close();
      onEnd();
    },
  };

  let leaveFolder: (() => void) | undefined;
  try {
    leaveFolder = await enterFolder(options.cwd);
    await runVirtually(virtual, async () => {
      await new Promise<void>((resolve) => {
        onEnd = resolve;
        // The exit waits one more turn, so that a rejection which nobody awaits still fails the run.
        runStages(run)
          .then(nextTurn)
          .then(() => lifecycle.isEnding || process.exit())
          .catch(virtual.fail);
      });
      // What `process.exit` threw may still be on its way up.
      await nextTurn();
    });
  } finally {
    leaveFolder?.();
    run.log.close();
    rmSync(home, { recursive: true, force: true, maxRetries: 3 });
  }
  const text = (fd: StdFd): string => Buffer.concat(chunks[fd]).toString();
  return {
    result: (run.result.outcome && run.result.form === "stream" ? items : run.result.outcome?.value) as never,
    stdout: text(1),
    stderr: text(2),
    exitCode: exitCode ?? 1,
  };
}

/** The test's own folder. It finds the right package even when the runner was started above a workspace. */
function callersFolder(): string {
  const trace: { stack?: string } = {};
  Error.captureStackTrace(trace, runCommand);
  const file = /(?:\(|at (?:async )?)(file:.*?|\/.*?|[A-Za-z]:[\\/].*?):\d+:\d+\)?$/m.exec(trace.stack ?? "")?.[1];
  if (!file || /[\\/]node_modules[\\/]/.test(file)) return testsFolder();
  return dirname(file.startsWith("file:") ? fileURLToPath(file) : file);
}
