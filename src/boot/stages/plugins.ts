import { messageOf } from "../../errors.ts";
import { traceChunk } from "../../host/output/stage-trace.ts";
import { mayHaveHooks, type PluginRecord, readPluginIndex } from "../../plugins/plugin-index.ts";
import { bareRequest } from "../../program/builtin-flags.ts";
import { findRoute } from "../../program/route.ts";
import { pathsOf } from "../../program/session.ts";
import type { Run } from "../run/state.ts";

/** Adds the installed plugins' commands and hooks to the run. It reads their index and runs none of their code. */
export async function attachPlugins(run: Run): Promise<void> {
  const { app, route, words } = run;
  if (!app.manifest.builtins?.includes("plugins") || run.pluginHooks || bareRequest(words)) return;
  if (route.entry.owner === "builtin") return;

  let plugins: readonly PluginRecord[] = [];
  try {
    const { data } = pathsOf(run);
    if (route.entry.isGroup || mayHaveHooks(data)) plugins = readPluginIndex(data);
  } catch (error) {
    run.output.warn(`ignoring the plugins: ${messageOf(error)}`);
  }
  run.pluginHooks = async (when) => {
    const hooked = plugins.filter(({ hooks }) => hooks?.[when]);
    return hooked.length === 0 ? [] : (await import("../../plugins/load.ts")).loadHooks(hooked, when, run);
  };

  // Words that end at one of the app's own commands cannot name a plugin's.
  if (plugins.length === 0 || !route.entry.isGroup) return;
  traceChunk("plugin catalog");
  run.catalog = (await import("../../plugins/catalog.ts")).withPlugins(run, plugins);
  run.route = findRoute(words, app.manifest, run.catalog);
}
