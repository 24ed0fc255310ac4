import type { LoadedCli } from "../../define/cli.ts";
import { divertStdout } from "../../host/output/standard-streams.ts";
import { type Loaded, loadCommand, recordedSpec } from "../../program/load.ts";
import type { Session } from "../../program/session.ts";
import { settleFlags } from "./environment.ts";

export interface Program extends Loaded {
  readonly cli: LoadedCli;
}

/** Imports the one command that argv names. */
export async function loadProgram(session: Session): Promise<Program> {
  const cli = await session.app.loadCli();
  const loaded = await loadRouted(session);
  divertStdout((await settleFlags(session, loaded.spec)).json);
  return { ...loaded, cli };
}

async function loadRouted(session: Session): Promise<Loaded> {
  const { entry, trailing, unmatched, viaHelp } = session.route;
  const word = trailing[unmatched ?? -1];
  if (word === undefined) return loadCommand(entry, session.app.manifest);

  // The word is an argument of the group's own `run`, or else a git-style executable, or else a mistake.
  const spec = (await recordedSpec(entry)) ?? (await loadCommand(entry, session.app.manifest)).spec;
  if (spec.foreign || (!viaHelp && (spec.args.length > 0 || spec.raw))) return loadCommand(entry, session.app.manifest);
  const external = entry.path === "" && (await import("../../plugins/external.ts")).routeToExternal(session, word);
  if (external) return external;
  throw await (await import("../../program/unknown-command.ts")).unknownCommand(session, word);
}
