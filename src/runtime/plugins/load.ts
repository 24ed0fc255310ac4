import { CliError, isCliError, messageOf } from "../errors.ts";
import { traceChunk } from "../host/output/stage-trace.ts";
import { path } from "../host/process/node-builtins.ts";
import { defaultExport } from "../program/load.ts";
import { type PluginHook, pathsOf, type Session } from "../program/session.ts";
import { checkHostVersion, packageFolder, readPluginManifest } from "./manifest.ts";
import type { PluginRecord } from "./plugin-index.ts";

/** Imports one module of a plugin. Every error names the plugin. */
export async function loadPluginModule(plugin: PluginRecord, module: string, session: Session): Promise<unknown> {
  const host = session.app.manifest;
  const folder = packageFolder(plugin, pathsOf(session).data);
  const failure = (error: unknown): CliError =>
    new CliError(`plugin ${plugin.name} failed to load: ${messageOf(error)}`, {
      hint: `${plugin.spec === undefined ? `It is linked to ${folder}, where its dependencies must be installed. ` : ""}Run "${host.name} plugins remove ${plugin.name}" to remove it.`,
      cause: error,
    });
  let manifest: ReturnType<typeof readPluginManifest>;
  try {
    manifest = readPluginManifest(folder, host.name);
  } catch (error) {
    throw failure(error);
  }
  await checkHostVersion(manifest, host);
  traceChunk(`plugin ${plugin.name} ${module}`);
  // Under --aot, even an unused import of import-plugin.ts would keep all of bootline in the binary.
  const loader = globalThis.BOOTLINE_AOT ? undefined : await import("../host/disk-code/import-plugin.ts");
  if (!loader) throw failure("a binary that was built with --aot cannot load code from disk");
  // A static import of the whole module would have its namespace built at every start.
  const library = await import("../library.ts");
  return loader.importFromDisk(path().join(folder, module), { ...library }).catch((error: unknown) => {
    throw failure(error);
  });
}

export async function loadHook(plugin: PluginRecord, module: string, session: Session): Promise<PluginHook> {
  const hook = defaultExport(await loadPluginModule(plugin, module, session));
  if (typeof hook !== "function") throw new CliError(`plugin ${plugin.name}: ${module} must default-export a function`);
  return async (context) => {
    try {
      await hook(context);
    } catch (error) {
      // A CliError is the hook's way to stop a command.
      throw isCliError(error) ? error : new Error(`a hook of plugin ${plugin.name} failed`, { cause: error });
    }
  };
}

/** The `when` hooks of the plugins that have one. A broken hook is skipped with a warning, so the app's commands still run. */
export async function loadHooks(
  plugins: readonly PluginRecord[],
  when: "before" | "after",
  session: Session,
): Promise<PluginHook[]> {
  const hooks: PluginHook[] = [];
  for (const plugin of plugins) {
    const module = plugin.hooks?.[when];
    try {
      if (module) hooks.push(await loadHook(plugin, module, session));
    } catch (error) {
      session.output.warn(`skipping a hook: ${messageOf(error)}`);
    }
  }
  return when === "after" ? hooks.reverse() : hooks;
}
