import { variableName } from "../../define/names.ts";
import { traceChunk } from "../../host/output/stage-trace.ts";
import { isUnread } from "../../program/catalog.ts";
import { recordedSpec } from "../../program/load.ts";
import { bareRequest, readRunFlags } from "../../program/route.ts";
import type { CommandSpec } from "../../program/spec.ts";
import type { Run } from "../run/state.ts";
import { settleFlags } from "./environment.ts";
import { attachPlugins } from "./plugins.ts";

/** Answers what the manifest alone can answer, with none of the app's code. */
export async function takeFastPath(run: Run): Promise<boolean> {
  const { manifest } = run.app;
  const { route, words } = run;
  if (words[0] === "__complete") {
    traceChunk("completion");
    await (await import("../fast-paths/completion.ts")).answerCompletion(run);
    return true;
  }
  if (route.viaHelp && run.flags.json && (await (await import("../fast-paths/json-help.ts")).answerJsonHelp(run)))
    return true;
  if (process.env[variableName(manifest.name, "NO_FAST_PATH")] === "1") return false;
  if (bareRequest(words) === "version") return showVersion(run);

  const isBareGroup = route.entry.isGroup && route.leading.length + route.trailing.length === 0;
  // An unmatched word may be a plugin's command, and a flag before the command may be a mistake.
  if (route.unmatched !== undefined || route.leading.length > 0 || !(run.flags.help || isBareGroup)) return false;
  const spec = await recordedSpec(route.entry);
  if (!spec || spec.foreign || route.groups.some(isUnread)) return false;
  const isHelp = route.viaHelp ? route.trailing.length === 0 : readRunFlags(route, spec).help;
  if (!isHelp && !(isBareGroup && !spec.runs)) return false;

  if (route.entry.isGroup) await attachPlugins(run);
  await settleFlags(run, spec);
  return showHelp(run, spec);
}

export async function showVersion(run: Run): Promise<true> {
  await run.output.device.answer(`${run.app.manifest.version}\n`);
  return true;
}

export async function showHelp(run: Run, spec: CommandSpec): Promise<true> {
  traceChunk("help");
  await (await import("../../program/help/terminal-layout.ts")).showHelp(run, spec);
  return true;
}
