import { applyLayers } from "../../dotenv/layers.ts";
import { runtimeLoadsDotenv, setEnvVar } from "../../host/process/env.ts";
import { isCompletionRequest, loneRequest } from "../../program/builtin-flags.ts";
import { builtinRowOf } from "../../program/builtin-table.ts";
import type { Pending, RunState } from "../run/state.ts";

/** Fills `process.env` from the dotenv files, unless no variable can have a bearing on what argv asks for. */
export function loadEnvironment(run: RunState): Pending {
  // A completion request loads the environment later, once it knows the command line that is being completed.
  if (loneRequest(run.argv) || isCompletionRequest(run.argv) || builtinRowOf(run.route.entry)?.dotenv === "none")
    return undefined;
  return run.flags.help ? isRecordedHelp(run).then((isRecorded) => (isRecorded ? undefined : load(run))) : load(run);
}

function load(run: RunState): Promise<void> {
  if (!globalThis.BOOTLINE_BUN && process.env.BOOTLINE_DEV) {
    run.isDev = true;
    // The variable is for this process alone, and not for the programs that the app starts.
    setEnvVar("BOOTLINE_DEV", undefined);
  }
  if (!globalThis.BOOTLINE_BUN && run.ownsProcess && runtimeLoadsDotenv())
    return import("../../dotenv/undo-bun-dotenv.ts")
      .then(({ undoBunDotenv }) => undoBunDotenv())
      .then(() => applyLayers(run));
  return applyLayers(run);
}

/** Whether argv asks for nothing but the help of one command, whose spec the build recorded. */
async function isRecordedHelp({ route }: RunState): Promise<boolean> {
  if (route.entry.isGroup || route.leading.length + route.trailing.length !== (route.viaHelp ? 0 : 1)) return false;
  const spec = await route.entry.recorded?.();
  return spec !== undefined && !spec.commander;
}
