import type { LoadedCli } from "../../define/cli.ts";
import { Output } from "../../host/output/output.ts";
import { isCi } from "../../host/process/env.ts";
import type { App } from "../../program/app.ts";
import { NO_FLAGS } from "../../program/builtin-flags.ts";
import type { Group } from "../../program/groups.ts";
import type { ImportedCommand } from "../../program/load.ts";
import { findRoute } from "../../program/route.ts";
import { emptyEnvironment, type Session } from "../../program/session.ts";
import type { Host } from "./host.ts";
import { Lifecycle } from "./lifecycle.ts";
import { Log } from "./log.ts";
import type { Reporting } from "./result.ts";

// This folder holds the data of one run, and the code that reports on the run and ends it. A stage that finds
// something out returns a copy of the `Run` with it. No module variable holds any of it, so a test can make many runs in one process.

/** What a run has from its first moment, before argv is read. */
interface Outset extends Reporting {
  readonly host: Host;
  readonly lifecycle: Lifecycle;
}

export interface Run extends Outset, Omit<Session, "host"> {
  /** `bootline dev` started the run, so the person at the terminal is the app's author. */
  readonly isDev?: boolean;
}

export interface LoadedProgram extends ImportedCommand {
  readonly cli: LoadedCli;
  readonly groups: readonly Group[];
}

export function createOutset(host: Host): Outset {
  const reporting: Reporting = {
    output: new Output(host.device),
    log: new Log(),
    result: { flags: NO_FLAGS, form: "document" },
  };
  return { ...reporting, host, lifecycle: new Lifecycle(reporting, host) };
}

/** Routes argv to its command. */
export function startRun(outset: Outset, app: App, argv: readonly string[]): Run {
  const { manifest, catalog } = app;
  const route = findRoute(argv, manifest, catalog);
  return { ...outset, app, argv, catalog, route, flags: NO_FLAGS, environment: emptyEnvironment() };
}

/** The run with what a stage has found. An error can be reported at any moment, so the log and the result are told too. */
export function advance(run: Run, changes: Partial<Run>): Run {
  const next = { ...run, ...changes };
  next.result.flags = next.flags;
  next.log.follow(next);
  return next;
}

/** Whether a person is at the other end of stderr and of `stream`. */
export function isInteractive({ flags, host }: Run, stream: "stdin" | "stdout"): boolean {
  return !flags.json && !isCi() && host.hasPersonAt(stream);
}
