import { applyLayers } from "../../dotenv/layers.ts";
import { runtimeLoadsDotenv } from "../../host/process/env.ts";
import { isCompletionRequest, loneRequest } from "../../program/builtin-flags.ts";
import { builtinRowOf } from "../../program/builtin-table.ts";
import type { RunState } from "../run/state.ts";

/** Fills `process.env` from the dotenv files, unless no variable can have a bearing on what argv asks for. */
export async function loadEnvironment(run: RunState): Promise<void> {
  // A completion request loads the environment later, once it knows the command line that is being completed.
  if (loneRequest(run.argv) || isCompletionRequest(run.argv) || builtinRowOf(run.route.entry)?.dotenv === "none")
    return;
  if (run.flags.help && (await isRecordedHelp(run))) return;
  if (!globalThis.BOOTLINE_BUN && run.ownsProcess && runtimeLoadsDotenv())
    (await import("../../dotenv/undo-bun-dotenv.ts")).undoBunDotenv();
  await applyLayers(run);
}

/** Whether argv asks for nothing but the help of one command, whose spec the build recorded. */
async function isRecordedHelp({ route }: RunState): Promise<boolean> {
  if (route.entry.isGroup || route.leading.length + route.trailing.length !== (route.viaHelp ? 0 : 1)) return false;
  const spec = await route.entry.recorded?.();
  return spec !== undefined && !spec.commander;
}
