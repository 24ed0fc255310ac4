import { messageOf } from "../../errors.ts";
import { traceChunk } from "../../host/output/stage-trace.ts";
import { mayHaveHooks, type PluginRecord, readPluginIndex } from "../../plugins/plugin-index.ts";
import { loneRequest } from "../../program/builtin-flags.ts";
import { findRoute } from "../../program/route.ts";
import { pathsOf } from "../../program/session.ts";
import type { RunState } from "../run/state.ts";

/** Adds the installed plugins' commands and hooks to the run, from their index. No plugin's code runs yet. */
export async function attachPlugins(run: RunState): Promise<void> {
  const { app, route, argv } = run;
  if (!app.manifest.builtins?.includes("plugins") || run.pluginHooks || loneRequest(argv)) return;
  if (route.entry.owner === "builtin") return;

  let plugins: readonly PluginRecord[] = [];
  try {
    const { data } = pathsOf(run);
    if (route.entry.isGroup || mayHaveHooks(data)) plugins = readPluginIndex(data);
  } catch (error) {
    run.output.warn(`ignoring the plugins: ${messageOf(error)}`);
  }
  run.pluginHooks = async (when) => {
    if (!plugins.some(({ hooks }) => hooks?.[when])) return [];
    return (await import("../../plugins/load.ts")).loadHooks(plugins, when, run);
  };

  // A route that ends at one of the app's own commands cannot lead to a plugin's command.
  if (plugins.length === 0 || !route.entry.isGroup) return;
  traceChunk("plugin catalog");
  run.catalog = (await import("../../plugins/catalog.ts")).withPlugins(run, plugins);
  run.route = findRoute(argv, app.manifest, run.catalog);
}
