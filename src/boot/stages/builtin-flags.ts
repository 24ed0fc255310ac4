import { applyLayers, undoLayers } from "../../dotenv/layers.ts";
import { disableColor } from "../../host/output/terminal.ts";
import { NO_FLAGS, parseBuiltinFlags } from "../../program/builtin-flags.ts";
import { recordedSpec } from "../../program/load.ts";
import type { CommandSpec } from "../../program/spec.ts";
import type { Pending, RunState } from "../run/state.ts";

// The bootstrap needs flags such as --dotenv and --json before it has loaded the command, whose own options may have the
// same names. So the built-in flags are read twice, and only here: first as a guess, and again with the command's spec.

export function readBuiltinFlags(run: RunState): Pending {
  run.flags = parseBuiltinFlags(run.route);
  return run.flags === NO_FLAGS ? undefined : confirmGuess(run);
}

/** A wrong guess at these three would read a file, or skip the command. They are worth loading the recorded specs. */
async function confirmGuess(run: RunState): Promise<void> {
  const { route, flags } = run;
  const mustBeSure = (flags.help && !route.viaHelp) || flags.dotenv !== undefined || flags.profile !== undefined;
  const spec = mustBeSure && route.unmatched === undefined && (await recordedSpec(route.entry));
  if (spec) run.flags = parseBuiltinFlags(route, spec);
}

/** The second reading, which is final. It corrects the environment if the guess was wrong, and acts on the flags. */
export function reparseBuiltinFlags(run: RunState, spec: CommandSpec): Pending {
  const { flagError } = run.environment;
  // NO_FLAGS means that no word even looks like a built-in flag.
  const isSettled = run.flags === NO_FLAGS && !flagError;
  return isSettled ? undefined : reparse(run, spec);
}

function reparse(run: RunState, spec: CommandSpec): Pending {
  const guess = run.flags;
  run.flags = parseBuiltinFlags(run.route, spec);
  const isSame = run.flags.dotenv?.join("\0") === guess.dotenv?.join("\0") && run.flags.profile === guess.profile;
  if (isSame) return void actOnFlags(run);
  undoLayers(run);
  return applyLayers(run).then(() => actOnFlags(run));
}

function actOnFlags(run: RunState): void {
  if (run.environment.flagError) throw run.environment.flagError;
  if (run.flags.noColor) disableColor();
}
