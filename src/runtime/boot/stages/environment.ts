import { applyLayers } from "../../dotenv/layers.ts";
import { setEnvVar } from "../../host/process/env.ts";
import { isCompletionRequest, loneRequest } from "../../program/builtin-flags.ts";
import { builtinRowOf } from "../../program/builtin-table.ts";
import { advance, type Run } from "../run/state.ts";

/** Fills `process.env` from the dotenv files, unless no variable can have a bearing on what argv asks for. */
export async function loadEnvironment(run: Run): Promise<Run> {
  // A completion request loads the environment later, once it knows the command line that is being completed.
  if (loneRequest(run.argv) || isCompletionRequest(run.argv) || builtinRowOf(run.route.entry)?.dotenv === "none")
    return run;
  if (run.flags.help && (await isRecordedHelp(run))) return run;
  const isDev = !globalThis.BOOTLINE_BUN && Boolean(process.env.BOOTLINE_DEV);
  // The variable is for this process alone, and not for the programs that the app starts.
  if (isDev) setEnvVar("BOOTLINE_DEV", undefined);
  await run.host.resetEnvironment?.();
  return advance(run, { isDev, environment: await applyLayers(run) });
}

/** Whether argv asks for nothing but the help of one command, whose spec the build recorded. */
async function isRecordedHelp({ route }: Run): Promise<boolean> {
  if (route.entry.isGroup || route.leading.length + route.trailing.length !== (route.viaHelp ? 0 : 1)) return false;
  const spec = await route.entry.recorded?.();
  return spec !== undefined && !spec.commander;
}
