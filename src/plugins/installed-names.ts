import { CliError } from "../define/cli-error.ts";
import { didYouMean } from "../define/suggest.ts";
import { currentSession, pathsOf } from "../program/session.ts";
import { type PluginRecord, readPluginIndex } from "./plugin-index.ts";

export function installedNames(): string[] {
  return readPluginIndex(pathsOf(currentSession()).data).map(({ name }) => name);
}

export function refuseUnknownNames(names: readonly string[], plugins: readonly PluginRecord[]): void {
  const installed = plugins.map(({ name }) => name);
  const unknown = names.find((name) => !installed.includes(name));
  if (unknown === undefined) return;
  const hint =
    didYouMean(unknown, installed) ?? `Run "${currentSession().app.manifest.name} plugins list" to see which are.`;
  throw new CliError(`no plugin named "${unknown}" is installed`, { hint });
}
