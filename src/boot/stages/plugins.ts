import { messageOf } from "../../define/cli-error.ts";
import { traceChunk } from "../../host/output/stage-trace.ts";
import { warn } from "../../host/output/standard-streams.ts";
import { mayHaveHooks, type PluginRecord, readPluginIndex } from "../../plugins/plugin-index.ts";
import { bareRequest, findRoute, readRunFlags } from "../../program/route.ts";
import { pathsOf, type Session } from "../../program/session.ts";

/** Adds the installed plugins' commands and hooks to the run. It reads their index and runs none of their code. */
export async function attachPlugins(session: Session): Promise<void> {
  const { app, route, words } = session;
  if (!app.manifest.builtins?.includes("plugins") || session.pluginHooks || bareRequest(words)) return;
  if (route.entry.owner === "builtin") return;

  let plugins: readonly PluginRecord[] = [];
  try {
    const { data } = pathsOf(session);
    if (route.entry.isGroup || mayHaveHooks(data)) plugins = readPluginIndex(data);
  } catch (error) {
    warn(`ignoring the plugins: ${messageOf(error)}`);
  }
  session.pluginHooks = async (when) => {
    const hooked = plugins.filter(({ hooks }) => hooks?.[when]);
    return hooked.length === 0 ? [] : (await import("../../plugins/load.ts")).loadHooks(hooked, when, session);
  };

  // Words that end at one of the app's own commands cannot name a plugin's.
  if (plugins.length === 0 || !route.entry.isGroup) return;
  traceChunk("plugin catalog");
  session.catalog = (await import("../../plugins/catalog.ts")).withPlugins(session, plugins);
  session.route = findRoute(words, app.manifest, session.catalog);
  if (session.route.entry.path !== route.entry.path) {
    // The environment was loaded under the first reading of these two, so settleFlags must still see it.
    const { dotenv, profile } = session.flags;
    session.flags = { ...readRunFlags(session.route, app.manifest), dotenv, profile };
  }
}
