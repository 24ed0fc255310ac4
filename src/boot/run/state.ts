import type { LoadedCli } from "../../define/cli.ts";
import { Output, type OutputDevice } from "../../host/output/output.ts";
import type { App } from "../../program/app.ts";
import { NO_FLAGS } from "../../program/builtin-flags.ts";
import type { Group } from "../../program/groups.ts";
import type { ImportedCommand } from "../../program/load.ts";
import { createSession, type Session } from "../../program/session.ts";
import { Lifecycle } from "./lifecycle.ts";
import { Log } from "./log.ts";
import type { Reporting, Result } from "./result.ts";

// This folder holds the state of one run, and the code that reports on the run and ends it. The pipeline makes the state
// and hands it to each stage. No module variable holds any of it, so a test can make many runs in one process.

/** A run whose argv has not been read yet. */
type NewRun = Reporting & { readonly lifecycle: Lifecycle };

/** The folders below boot/ see only the `Session`, which has no log and no way to exit. */
export type RunState = Omit<NewRun, "flags"> & Session;

/** What a step returns if it seldom has anything to wait for. An `async` function would cost every run more to load. */
export type Pending<T = void> = Promise<T> | undefined;

export interface LoadedProgram extends ImportedCommand {
  readonly cli: LoadedCli;
  readonly groups: readonly Group[];
}

export function startRun(device: OutputDevice, { ownsProcess }: { ownsProcess: boolean }): NewRun {
  const result: Result = { form: "document" };
  const run = { output: new Output(device), log: new Log(), result, flags: NO_FLAGS, ownsProcess };
  return Object.assign(run, { lifecycle: new Lifecycle(run) });
}

export function withArgv(run: NewRun, app: App, argv: readonly string[]): RunState {
  return Object.assign(run, createSession(app, argv));
}

/** Whether a person is at the other end of stderr and of `stream`. */
export function isInteractive({ flags, hasPerson, output: { device } }: RunState, stream: "stdin" | "stdout"): boolean {
  const isCi = !["", "0", "false"].includes(process.env.CI?.toLowerCase() ?? "");
  return !flags.json && !isCi && (hasPerson ?? (device.isTerminal(stream === "stdin" ? 0 : 1) && device.isTerminal(2)));
}
