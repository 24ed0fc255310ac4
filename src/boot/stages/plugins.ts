import { messageOf } from "../../errors.ts";
import { traceChunk } from "../../host/output/stage-trace.ts";
import { mayHaveHooks, type PluginRecord, readPluginIndex } from "../../plugins/plugin-index.ts";
import { loneRequest } from "../../program/builtin-flags.ts";
import { findRoute } from "../../program/route.ts";
import { pathsOf } from "../../program/session.ts";
import type { Pending, RunState } from "../run/state.ts";

/** Adds the installed plugins' commands and hooks to the run, from their index. No plugin's code runs yet. */
export function attachPlugins(run: RunState): Pending {
  return run.app.manifest.builtins?.includes("plugins") ? readIndex(run) : undefined;
}

function readIndex(run: RunState): Pending {
  const { route } = run;
  if (run.arePluginsAttached || loneRequest(run.argv) || route.entry.owner === "builtin") return undefined;
  run.arePluginsAttached = true;
  try {
    const { data } = pathsOf(run);
    // A route that ends at one of the app's own commands cannot lead to a plugin's command.
    return route.entry.isGroup || mayHaveHooks(data) ? attach(run, readPluginIndex(data)) : undefined;
  } catch (error) {
    return void run.output.warn(`ignoring the plugins: ${messageOf(error)}`);
  }
}

async function attach(run: RunState, plugins: readonly PluginRecord[]): Promise<void> {
  run.pluginHooks = async (when) => {
    if (!plugins.some(({ hooks }) => hooks?.[when])) return [];
    return (await import("../../plugins/load.ts")).loadHooks(plugins, when, run);
  };
  if (plugins.length === 0 || !run.route.entry.isGroup) return;
  traceChunk("plugin catalog");
  run.catalog = (await import("../../plugins/catalog.ts")).withPlugins(run, plugins);
  run.route = findRoute(run.argv, run.app.manifest, run.catalog);
}
