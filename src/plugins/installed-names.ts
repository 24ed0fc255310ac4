import { CliError } from "../errors.ts";
import { pathsOf, type Session } from "../program/session.ts";
import { didYouMean } from "../text/suggest.ts";
import { type PluginRecord, readPluginIndex } from "./plugin-index.ts";

export const PLUGIN_NAMES = { type: "string", variadic: true, complete: installedNames } as const;

/** On a Tab, a builtin's `complete` function also gets the session. */
function installedNames(_prefix: string, session?: Session): string[] {
  return session ? readPluginIndex(pathsOf(session).data).map(({ name }) => name) : [];
}

export function refuseUnknownNames({ app }: Session, names: readonly string[], plugins: readonly PluginRecord[]): void {
  const installed = plugins.map(({ name }) => name);
  const unknown = names.find((name) => !installed.includes(name));
  if (unknown === undefined) return;
  const hint = didYouMean(unknown, installed) ?? `Run "${app.manifest.name} plugins list" to see which are.`;
  throw new CliError(`no plugin named "${unknown}" is installed`, { hint });
}
