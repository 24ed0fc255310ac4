import { mkdirSync, mkdtempSync, readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { CliError, messageOf } from "../errors.ts";
import { readJsonFile, writeJsonFile } from "../host/files/json-file.ts";
import { withLock } from "../host/files/lock.ts";
import { removeQuietly } from "../host/files/staging.ts";
import { becomeOwnerOf } from "../host/files/sudo.ts";
import { printStatus, withProgress } from "../host/output/progress.ts";
import { addPackage } from "../host/system/package-manager.ts";
import { pathsOf, type Session } from "../program/session.ts";
import { checkHostVersion, checkModulesExist, readPluginManifest } from "./manifest.ts";
import { indexFile, pluginsFolder } from "./paths.ts";
import { INDEX_FORMAT, type PluginRecord, readPluginIndex } from "./plugin-index.ts";

const PLUGIN_LIMIT = 1000;
const PACKAGES = "packages";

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

/** Fetches a plugin with its dependencies into a new folder, and checks it. Call it within `changePlugins`. */
export async function fetchPlugin(
  session: Session,
  spec: string,
  allowScripts: boolean,
  signal: AbortSignal,
): Promise<PluginRecord> {
  const { data, cache } = pathsOf(session);
  mkdirSync(join(pluginsFolder(data), PACKAGES), { recursive: true });
  const folder = mkdtempSync(join(pluginsFolder(data), PACKAGES, "p-"));
  // The host supplies bootline, so a plugin that depends on it must not fetch a package of that name.
  mkdirSync(join(folder, "host"));
  writeFileSync(join(folder, "host", "package.json"), JSON.stringify({ name: "bootline", version: "0.0.0" }));
  const host = { bootline: `file:${join(folder, "host")}` };
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, dependencies: host, overrides: host }));
  // By default Bun links the files of a local folder, and the plugin would then change with that folder.
  const bunFlags = ["--backend=copyfile"];
  await withProgress(`Installing ${spec}`, () =>
    addPackage(spec, { folder, cache: join(cache, "packages"), allowScripts, signal, bunFlags }),
  );

  const name = Object.keys(readJsonFile(join(folder, "package.json"))?.dependencies ?? {}).find(
    (key) => key !== "bootline",
  );
  if (!name) throw new CliError(`${spec} is not a package`);
  const manifest = await checkPlugin(session, join(folder, "node_modules", name), `the package.json of ${spec}`);
  return { ...manifest, folder: `${PACKAGES}/${basename(folder)}/node_modules/${name}`, spec, allowScripts };
}

export async function checkPlugin(
  { app }: Session,
  folder: string,
  source?: string,
): Promise<Omit<PluginRecord, "folder">> {
  const manifest = readPluginManifest(folder, app.manifest.name, source);
  await checkHostVersion(manifest, app.manifest);
  checkModulesExist(manifest, folder);
  return manifest;
}

/** Removes the folders that the index does not name: replaced versions, and what a killed install left. */
function removeUnlisted(data: string, plugins: readonly PluginRecord[]): void {
  const packages = join(pluginsFolder(data), PACKAGES);
  mkdirSync(packages, { recursive: true });
  for (const name of readdirSync(packages))
    if (!plugins.some(({ folder }) => folder.includes(`${PACKAGES}/${name}/`))) removeQuietly(join(packages, name));
}
