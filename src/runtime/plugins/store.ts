import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { CommandContext } from "../define/context.ts";
import { CliError, messageOf } from "../errors.ts";
import { writeJsonFile } from "../host/files/json-file.ts";
import { withLock } from "../host/files/lock.ts";
import { removeQuietly } from "../host/files/staging.ts";
import { becomeOwnerOf } from "../host/files/sudo.ts";
import { printStatus } from "../host/output/progress.ts";
import { pathsOf, type Session } from "../program/session.ts";
import { didYouMean } from "../text/suggest.ts";
import { indexFile, PACKAGES, pluginsFolder } from "./paths.ts";
import { INDEX_FORMAT, type PluginRecord, readPluginIndex } from "./plugin-index.ts";

const PLUGIN_LIMIT = 1000;

/**
 * Changes the installed plugins under a lock. Each install has a folder of its own and counts only once the index
 * names it, so a failure or a kill leaves the plugins as they were.
 */
export function changePlugins(
  session: Session,
  change: (plugins: PluginRecord[]) => Promise<PluginRecord[]>,
): Promise<void> {
  const { data } = pathsOf(session);
  becomeOwnerOf(data);
  const onWait = (pid: string): void => printStatus(`Waiting for another change to the plugins (process ${pid})`);
  return withLock(join(pluginsFolder(data), "lock"), onWait, async () => {
    let plugins = readIndexOrExplain(data);
    try {
      const changed = await change(plugins);
      if (changed.length > PLUGIN_LIMIT) throw new CliError(`at most ${PLUGIN_LIMIT} plugins can be installed`);
      writeJsonFile(indexFile(data), { format: INDEX_FORMAT, plugins: changed });
      plugins = changed;
    } finally {
      removeUnlisted(data, plugins);
    }
  });
}

export function readIndexOrExplain(data: string): PluginRecord[] {
  try {
    return readPluginIndex(data);
  } catch (error) {
    throw new CliError(messageOf(error), { hint: "Repair that file, or delete it and install the plugins again." });
  }
}

/** Adds `plugin` to the list. A plugin that it replaces keeps its position, and so its rank in a clash. */
export function withPlugin(plugins: readonly PluginRecord[], plugin: PluginRecord): PluginRecord[] {
  const isSame = ({ name }: PluginRecord): boolean => name === plugin.name;
  return plugins.some(isSame) ? plugins.map((each) => (isSame(each) ? plugin : each)) : [...plugins, plugin];
}

/** Removes the folders that the index does not name: replaced versions, and what a killed install left. */
function removeUnlisted(data: string, plugins: readonly PluginRecord[]): void {
  const packages = join(pluginsFolder(data), PACKAGES);
  mkdirSync(packages, { recursive: true });
  for (const name of readdirSync(packages))
    if (!plugins.some(({ folder }) => folder.includes(`${PACKAGES}/${name}/`))) removeQuietly(join(packages, name));
}

export const PLUGIN_NAMES = { type: "string", variadic: true, complete: installedNames } as const;

function installedNames(_prefix: string, context: Pick<CommandContext, "paths">): string[] {
  return readPluginIndex(context.paths.data).map(({ name }) => name);
}

export function refuseUnknownNames({ app }: Session, names: readonly string[], plugins: readonly PluginRecord[]): void {
  const installed = plugins.map(({ name }) => name);
  const unknown = names.find((name) => !installed.includes(name));
  if (unknown === undefined) return;
  const hint = didYouMean(unknown, installed) ?? `Run "${app.manifest.name} plugins list" to see which are.`;
  throw new CliError(`no plugin named "${unknown}" is installed`, { hint });
}
