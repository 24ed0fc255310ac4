import { variableName } from "../define/names.ts";
import { adoptFetch } from "../host/network/node-fetch.ts";
import { startTrace, traceStage } from "../host/output/stage-trace.ts";
import type { App } from "../program/app.ts";
import { startSession } from "../program/session.ts";
import { fail, finish } from "./run/exit.ts";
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
  installErrorHandlers();
  try {
    const app = await describeApp();
    if (process.env[variableName(app.manifest.name, "TRACE")] === "1") startTrace();
    traceStage("error handlers");

    const session = startSession(app, readArgv(app.manifest));
    traceStage("argv");

    await loadEnvironment(session);
    traceStage("environment");

    await guardRuntime(app.manifest);
    traceStage("runtime guard");

    const answered = await takeFastPath(session);
    traceStage("fast path");
    if (answered) return await finish();

    captureConsole(session);
    adoptFetch();
    traceStage("console capture");

    // Before the program, because the command that argv names may be a plugin's.
    await attachPlugins(session);
    traceStage("plugins");

    const program = await loadProgram(session);
    traceStage("program");

    const outcome = await dispatch(session, program);
    traceStage("dispatch");
    await finish(outcome);
  } catch (error) {
    await fail(error);
  }
}
