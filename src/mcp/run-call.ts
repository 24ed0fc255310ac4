import { type RunState, startRun, withArgv } from "../boot/run/state.ts";
import { captureConsole } from "../boot/stages/console-capture.ts";
import { runBetweenHooks } from "../boot/stages/dispatch.ts";
import { installErrorHandlers } from "../boot/stages/error-handlers.ts";
import { attachPlugins } from "../boot/stages/plugins.ts";
import { loadProgram } from "../boot/stages/program.ts";
import { envName } from "../define/names.ts";
import { readToEnd } from "../host/files/read-write.ts";
import type { OutputDevice } from "../host/output/output.ts";
import { STANDARD_STREAMS, write } from "../host/output/standard-streams.ts";
import type { App } from "../program/app.ts";
import { NO_FLAGS } from "../program/builtin-flags.ts";
import { type CallRequest, FRAME_MARK, type Frame } from "./protocol.ts";

/**
 * Runs the command that the server asks for, as a second run in this process. The run of `mcp` itself has loaded the
 * environment and checked the runtime, and the request takes the place of argv.
 */
export async function runCall(app: App): Promise<void> {
  const request = JSON.parse(new TextDecoder().decode(readToEnd(0, Number.POSITIVE_INFINITY))) as CallRequest;
  const device: OutputDevice = {
    ...STANDARD_STREAMS,
    write: (fd, data) => write(fd, fd === 1 ? frame(run, String(data)) : data),
  };
  const run = withArgv(startRun(device, { ownsProcess: true }), app, request.path.split(" ").filter(Boolean));
  run.flags = { ...NO_FLAGS, json: true, verbose: request.verbose };
  run.profile = (app.manifest.profiles && process.env[envName(app.manifest.name, "PROFILE")]) || undefined;
  for (const [name, origin] of request.origins) run.environment.origins.set(name, origin);
  installErrorHandlers(run.lifecycle);
  // A signal would be simpler, but on Windows no handler gets one. This also ends a call whose server was killed.
  process.once("disconnect", () => void run.lifecycle.interrupt("SIGTERM"));
  process.channel?.unref();
  try {
    await captureConsole(run);
    await attachPlugins(run);
    const program = await loadProgram(run);
    run.lifecycle.forcesExit = program.cli.forceExit === true;
    const [args, own, global] = [new Map(request.args), new Map(request.own), new Map(request.global)];
    await runBetweenHooks(run, program, { args, own, global, operands: [], rest: [] });
    await run.lifecycle.finish();
  } catch (error) {
    await run.lifecycle.fail(error);
  }
}

function frame({ result }: RunState, json: string): string {
  const kind = result.written ?? "item";
  return `${FRAME_MARK}${JSON.stringify({ kind, json } satisfies Frame)}\n`;
}
