import type { CommandContext } from "../define/context.ts";
import { CliError } from "../errors.ts";
import type { Session } from "../program/session.ts";
import { didYouMean } from "../text/suggest.ts";
import { type PluginRecord, readPluginIndex } from "./plugin-index.ts";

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
