import { isUninspected } from "../../program/catalog.ts";
import type { Group } from "../../program/groups.ts";
import { type ImportedCommand, loadCommand, recordedSpec } from "../../program/load.ts";
import type { LoadedProgram, RunState } from "../run/state.ts";

export async function loadProgram(run: RunState): Promise<LoadedProgram> {
  const cli = await run.app.loadCli();
  const groups = run.route.groups.length > 0 ? await loadSharingGroups(run) : [];
  const { entry, scope, unmatched } = run.route;
  const { spec, command, commander } = await (unmatched === undefined
    ? loadCommand(entry, scope)
    : loadUnmatched(run, unmatched));
  return { spec, command, commander, cli, groups };
}

async function loadSharingGroups(run: RunState): Promise<Group[]> {
  const mayShare = run.route.groups.some((entry) => entry.shared || isUninspected(entry));
  return mayShare ? (await import("../../program/groups.ts")).loadGroups(run) : [];
}

async function loadUnmatched(run: RunState, at: number): Promise<ImportedCommand> {
  const { entry, scope, trailing, viaHelp } = run.route;
  const word = trailing[at] as string;
  // The word is an argument of the group's own `run`, or else a git-style executable, or else a mistake.
  const spec = (await recordedSpec(entry)) ?? (await loadCommand(entry, scope)).spec;
  if (spec.commander || (!viaHelp && (spec.args.length > 0 || spec.raw))) return loadCommand(entry, scope);
  const external = entry.path === "" && (await import("../../plugins/path-commands.ts")).routeToExternal(run, word);
  if (external) return external;
  throw await (await import("../../program/unknown-command.ts")).unknownCommand(run, word);
}
