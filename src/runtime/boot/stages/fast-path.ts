import { envName } from "../../define/names.ts";
import { isCompletionRequest, loneRequest } from "../../program/builtin-flags.ts";
import { isUninspected } from "../../program/catalog.ts";
import { recordedSpec } from "../../program/load.ts";
import type { CommandSpec } from "../../program/spec.ts";
import type { Run } from "../run/state.ts";

/** A request that the manifest can answer, with none of the app's code. */
export type FastPath =
  { readonly kind: "completion" | "json help" | "version" } | { readonly kind: "help"; readonly spec: CommandSpec };

export async function findFastPath({ app, route, argv, flags }: Run): Promise<FastPath | undefined> {
  if (isCompletionRequest(argv)) return { kind: "completion" };
  if (route.viaHelp && flags.json) return { kind: "json help" };
  if (process.env[envName(app.manifest.name, "NO_FAST_PATH")] === "1") return undefined;
  if (loneRequest(argv) === "version") return { kind: "version" };

  // An unmatched word may be a plugin's command, and a flag before the command may be a mistake.
  if (route.unmatched !== undefined || route.leading.length > 0) return undefined;
  const isHelp = route.viaHelp ? route.trailing.length === 0 : flags.help;
  const isBareGroup = route.entry.isGroup && route.trailing.length === 0;
  const spec = isHelp || isBareGroup ? await recordedSpec(route.entry) : undefined;
  if (!spec || spec.commander || route.groups.some(isUninspected)) return undefined;
  return isHelp || !spec.runs ? { kind: "help", spec } : undefined;
}
