import { isUninspected } from "../../program/catalog.ts";
import { type ImportedCommand, loadCommand, recordedSpec } from "../../program/load.ts";
import type { LoadedProgram, RunState } from "../run/state.ts";

export async function loadProgram(run: RunState): Promise<LoadedProgram> {
  const cli = await run.app.loadCli();
  const mayShare = run.route.groups.some((entry) => entry.shared || isUninspected(entry));
  const groups = mayShare ? await (await import("../../program/groups.ts")).loadGroups(run) : [];
  return { ...(await loadRouted(run)), cli, groups };
}

async function loadRouted(run: RunState): Promise<ImportedCommand> {
  const { entry, scope, trailing, unmatched, viaHelp } = run.route;
  const word = trailing[unmatched ?? -1];
  if (word === undefined) return loadCommand(entry, scope);

  // The word is an argument of the group's own `run`, or else a git-style executable, or else a mistake.
  const spec = (await recordedSpec(entry)) ?? (await loadCommand(entry, scope)).spec;
  if (spec.commander || (!viaHelp && (spec.args.length > 0 || spec.raw))) return loadCommand(entry, scope);
  const external = entry.path === "" && (await import("../../plugins/path-commands.ts")).routeToExternal(run, word);
  if (external) return external;
  throw await (await import("../../program/unknown-command.ts")).unknownCommand(run, word);
}
