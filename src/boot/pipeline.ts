import { envName } from "../define/names.ts";
import { startTrace, traceStage } from "../host/output/stage-trace.ts";
import { STANDARD_STREAMS } from "../host/output/standard-streams.ts";
import type { App } from "../program/app.ts";
import { printHelp, printVersion } from "../program/help/print.ts";
import { isInteractive, type RunState, startRun, withArgv } from "./run/state.ts";
import { readArgv } from "./stages/argv.ts";
import { readBuiltinFlags, reparseBuiltinFlags } from "./stages/builtin-flags.ts";
import { captureConsole } from "./stages/console-capture.ts";
import { dispatch } from "./stages/dispatch.ts";
import { loadEnvironment } from "./stages/environment.ts";
import { installErrorHandlers } from "./stages/error-handlers.ts";
import type { FastPath } from "./stages/fast-path.ts";
import { findFastPath } from "./stages/fast-path.ts";
import { attachPlugins } from "./stages/plugins.ts";
import { loadProgram } from "./stages/program.ts";
import { guardRuntime } from "./stages/runtime-guard.ts";

// This folder takes a process from its entry to its exit. An entry (launch-*.ts) describes the app and calls `boot`, which
// hands the run's state (run/) to each stage (stages/) in turn.

/** The whole bootstrap. The promise never rejects: a failure is reported, and ends the process. */
export async function boot(describeApp: () => App | Promise<App>): Promise<void> {
  const run = startRun(STANDARD_STREAMS, { ownsProcess: true });
  installErrorHandlers(run.lifecycle);
  try {
    const app = await describeApp();
    if (process.env[envName(app.manifest.name, "TRACE")] === "1") startTrace();
    traceStage("error handlers");
    await runStages(withArgv(run, app, readArgv(app.manifest)));
  } catch (error) {
    await run.lifecycle.fail(error);
  }
}

/** The stages, in their order. No stage calls another. `runCommand` enters here, with an argv of its own. */
export async function runStages(run: RunState): Promise<void> {
  await readBuiltinFlags(run);
  traceStage("argv");
  await loadEnvironment(run);
  traceStage("environment");
  await guardRuntime(run.app.manifest);
  traceStage("runtime guard");
  const fastPath = await findFastPath(run);
  const isAnswered = fastPath && (await takeFastPath(run, fastPath));
  traceStage("fast path");
  if (isAnswered) return run.lifecycle.finish();
  await captureConsole(run);
  traceStage("console capture");
  // Plugins come before the program, because the command that argv names may be a plugin's.
  await attachPlugins(run);
  traceStage("plugins");
  const program = await loadProgram(run);
  await reparseBuiltinFlags(run, program.spec);
  traceStage("program");
  await dispatch(run, program);
  traceStage("dispatch");
  if (run.app.manifest.update?.notify && run.ownsProcess && isInteractive(run, "stdout"))
    (await import("./stages/update-notice.ts")).noticeUpdate(run);
  await run.lifecycle.finish();
}

/** A fast path is a shorter pipeline, made of the same stages. Returns false if the full pipeline must run after all. */
async function takeFastPath(run: RunState, path: FastPath): Promise<boolean> {
  if (path.kind === "json help") return (await import("./fast-paths/json-help.ts")).answerJsonHelp(run);
  if (path.kind === "completion") await (await import("./fast-paths/completion.ts")).answerCompletion(run);
  if (path.kind === "version") await printVersion(run);
  if (path.kind === "help") {
    if (run.route.entry.isGroup) await attachPlugins(run);
    await reparseBuiltinFlags(run, path.spec);
    await printHelp(run, path.spec);
  }
  return true;
}
