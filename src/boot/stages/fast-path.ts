import { variableName } from "../../define/names.ts";
import { traceChunk } from "../../host/output/stage-trace.ts";
import { writeAnswer } from "../../host/output/standard-streams.ts";
import { recordedSpec } from "../../program/load.ts";
import { bareRequest, readRunFlags } from "../../program/route.ts";
import type { Session } from "../../program/session.ts";
import type { CommandSpec } from "../../program/spec.ts";
import { settleFlags } from "./environment.ts";
import { attachPlugins } from "./plugins.ts";

/** Answers what the manifest alone can answer, with no Commander and none of the app's code. */
export async function takeFastPath(session: Session): Promise<boolean> {
  const { manifest } = session.app;
  const { route, words } = session;
  if (words[0] === "__complete") {
    traceChunk("completion");
    await (await import("./fast-path-completion.ts")).answerCompletion(session);
    return true;
  }
  if (process.env[variableName(manifest.name, "NO_FAST_PATH")] === "1") return false;
  if (bareRequest(words) === "version") return showVersion(session);

  const isBareGroup = route.entry.isGroup && route.leading.length + route.trailing.length === 0;
  // An unmatched word may be a plugin's command, and a flag before the command may be a mistake.
  if (route.unmatched !== undefined || route.leading.length > 0 || !(session.flags.help || isBareGroup)) return false;
  const spec = await recordedSpec(route.entry);
  if (!spec || spec.foreign) return false;
  const isHelp = route.viaHelp ? route.trailing.length === 0 : readRunFlags(route, manifest, spec).help;
  if (!isHelp && !(isBareGroup && !spec.runs)) return false;

  if (route.entry.isGroup) await attachPlugins(session);
  await settleFlags(session, spec);
  return showHelp(session, spec);
}

export async function showVersion(session: Session): Promise<true> {
  await writeAnswer(`${session.app.manifest.version}\n`);
  return true;
}

export async function showHelp(session: Session, spec: CommandSpec): Promise<true> {
  traceChunk("help");
  await (await import("../../program/help/terminal-layout.ts")).showHelp(session, spec);
  return true;
}
