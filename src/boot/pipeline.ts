import { variableName } from "../define/names.ts";
import { startTrace, traceStage } from "../host/output/stage-trace.ts";
import { STANDARD_STREAMS } from "../host/output/standard-streams.ts";
import type { App } from "../program/app.ts";
import { fail, finish } from "./run/exit.ts";
import { isWatched, type Run, startRun, withWords } from "./run/state.ts";
import { readArgv } from "./stages/argv.ts";
import { captureConsole } from "./stages/console-capture.ts";
import { dispatch } from "./stages/dispatch.ts";
import { loadEnvironment } from "./stages/environment.ts";
import { installErrorHandlers } from "./stages/error-handlers.ts";
import { takeFastPath } from "./stages/fast-path.ts";
import { attachPlugins } from "./stages/plugins.ts";
import { loadProgram } from "./stages/program.ts";
import { guardRuntime } from "./stages/runtime-guard.ts";

/** The whole bootstrap. It never rejects: a failure is reported, and ends the process. */
export async function boot(describeApp: () => App | Promise<App>): Promise<void> {
  const run = startRun(STANDARD_STREAMS, true);
  installErrorHandlers(run);
  try {
    const app = await describeApp();
    if (process.env[variableName(app.manifest.name, "TRACE")] === "1") startTrace();
    traceStage("error handlers");

    await runStages(withWords(run, app, readArgv(app.manifest)));
  } catch (error) {
    await fail(run, error);
  }
}

/** The stages that follow argv. `runCommand` enters here, with words of its own. */
export async function runStages(run: Run): Promise<void> {
  traceStage("argv");

  await loadEnvironment(run);
  traceStage("environment");

  await guardRuntime(run.app.manifest);
  traceStage("runtime guard");

  const answered = await takeFastPath(run);
  traceStage("fast path");
  if (answered) return finish(run);

  captureConsole(run);
  traceStage("console capture");

  // Before the program, because the command that argv names may be a plugin's.
  await attachPlugins(run);
  traceStage("plugins");

  const program = await loadProgram(run);
  traceStage("program");

  await dispatch(run, program);
  traceStage("dispatch");

  if (run.app.manifest.update?.notify && run.ownsProcess && isWatched(run, 1))
    (await import("./stages/update-notice.ts")).noticeUpdate(run);
  await finish(run);
}
