import { type Device, Output } from "../../host/output/output.ts";
import type { App } from "../../program/app.ts";
import { readWords, type Session } from "../../program/session.ts";
import type { Input } from "../../program/values/inputs.ts";
import { Cleanups } from "./cleanups.ts";
import { Log } from "./log.ts";

/** What a run has from its first moment. */
interface Services {
  readonly output: Output;
  readonly log: Log;
  readonly cleanups: Cleanups;
  /** False in a test's process, whose signals, streams and `fetch` are not the run's to take over. */
  readonly ownsProcess: boolean;
  /** What the environment stage changed, so that it can be taken back. */
  readonly replacedVariables: Map<string, string | undefined>;
  /** A fault of --dotenv or --profile. It counts once it is sure that the flag is not the command's own. */
  flagFault?: Error | undefined;
  /** The words were parsed without a usage error. */
  wordsAccepted?: boolean;
  /** What the command returned. */
  outcome?: { readonly result: unknown };
  /** The global and shared options as they were given, for `invoke`. */
  outerInputs?: readonly Input[];
  warned?: Set<string>;
  /** The command gives items one by one. */
  isStream?: boolean;
  endStream?: () => Promise<unknown>;
  /** For a test that wants them: the items so far. */
  items?: unknown[];
  wroteJson?: boolean;
  forceExit?: boolean;
  /** The command has returned or thrown. */
  settled?: boolean;
  onSettled?: () => void;
  /** Set once the run is on its way out. The first cause decides the exit code. */
  ending?: { readonly code: number; readonly since: number; yielded?: boolean };
  /** The app called `process.exit`, which threw this to let the cleanups finish. It has `arrived` if nothing caught it. */
  heldExit?: { readonly error: Error; arrived?: boolean };
  /** From here on `process.exit` is not held up. */
  isLeaving?: boolean;
  holdsExit?: boolean;
  controller?: AbortController;
  handlesSignals?: boolean;
}

/** All the state of one run. The pipeline makes it and hands it down; the floors below see only its `Session`. */
export type Run = Services & Session;

/** A run that may have failed before its words were read. */
export type EarlyRun = Services & Partial<Session>;

export function startRun(device: Device, ownsProcess: boolean): EarlyRun {
  return {
    output: new Output(device),
    log: new Log(),
    cleanups: new Cleanups(),
    ownsProcess,
    replacedVariables: new Map(),
  };
}

/** The same run, now with what these words ask of the app. */
export function withWords(run: EarlyRun, app: App, words: readonly string[]): Run {
  return Object.assign(run, readWords(app, words));
}

/** Whether a person is at the other end of stderr and of `fd`. */
export function isWatched({ flags, output: { device } }: Run, fd: 0 | 1): boolean {
  const isCi = !["", "0", "false"].includes(process.env.CI?.toLowerCase() ?? "");
  return !flags.json && !isCi && device.isTerminal(fd) && device.isTerminal(2);
}
