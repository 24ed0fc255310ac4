import type { LoadedCli } from "../../define/cli.ts";
import { type Loaded, loadCommand, recordedSpec } from "../../program/load.ts";
import type { Run } from "../run/state.ts";
import { settleFlags } from "./environment.ts";

export interface Program extends Loaded {
  readonly cli: LoadedCli;
}

/** Imports the one command that argv names. */
export async function loadProgram(run: Run): Promise<Program> {
  const cli = await run.app.loadCli();
  const loaded = await loadRouted(run);
  run.output.isDiverted = (await settleFlags(run, loaded.spec)).json;
  return { ...loaded, cli };
}

async function loadRouted(run: Run): Promise<Loaded> {
  const { entry, trailing, unmatched, viaHelp } = run.route;
  const word = trailing[unmatched ?? -1];
  if (word === undefined) return loadCommand(entry, run.app.manifest);

  // The word is an argument of the group's own `run`, or else a git-style executable, or else a mistake.
  const spec = (await recordedSpec(entry)) ?? (await loadCommand(entry, run.app.manifest)).spec;
  if (spec.foreign || (!viaHelp && (spec.args.length > 0 || spec.raw))) return loadCommand(entry, run.app.manifest);
  const external = entry.path === "" && (await import("../../plugins/external.ts")).routeToExternal(run, word);
  if (external) return external;
  throw await (await import("../../program/unknown-command.ts")).unknownCommand(run, word);
}
