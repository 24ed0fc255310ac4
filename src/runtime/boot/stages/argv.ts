import { applyLayers, undoLayers } from "../../dotenv/layers.ts";
import { disableColor } from "../../host/output/terminal.ts";
import { userArgv } from "../../host/process/argv.ts";
import { dropLauncherEnv } from "../../host/process/env.ts";
import type { AppManifest } from "../../program/app.ts";
import { parseBuiltinFlags } from "../../program/builtin-flags.ts";
import { recordedSpec } from "../../program/load.ts";
import { skipGlobalFlags } from "../../program/route.ts";
import type { CommandSpec } from "../../program/spec.ts";
import { advance, type Run } from "../run/state.ts";

/** Returns the user's arguments. A flag that is an alias for a command is replaced by that command. */
export function readArgv(manifest: AppManifest): string[] {
  dropLauncherEnv();
  const argv = userArgv(manifest.rootTakesArguments);
  const at = argv.length === 1 ? 0 : skipGlobalFlags(argv, 0, manifest, true);
  const alias = argv[at]?.startsWith("-") ? manifest.aliases?.[argv[at]] : undefined;
  if (alias !== undefined) argv.splice(at, 1, ...alias.split(" ").filter(Boolean));
  return argv;
}

/**
 * The bootstrap needs flags such as --dotenv and --json before it has loaded the command, whose own options may have the
 * same names. So this first reading is a guess, and `settleBuiltinFlags` reads them again with the command's spec.
 */
export async function guessBuiltinFlags(run: Run): Promise<Run> {
  const { route } = run;
  const guess = parseBuiltinFlags(route);
  // A wrong guess at these three would read a file, or skip the command. They are worth loading the recorded specs.
  const mustBeSure = (guess.help && !route.viaHelp) || guess.dotenv !== undefined || guess.profile !== undefined;
  const spec = mustBeSure && route.unmatched === undefined && (await recordedSpec(route.entry));
  return advance(run, { flags: spec ? parseBuiltinFlags(route, spec) : guess });
}

/** The second reading, which is final. It corrects the environment if the guess was wrong, and acts on the flags. */
export async function settleBuiltinFlags(guessed: Run, spec: CommandSpec): Promise<Run> {
  const flags = parseBuiltinFlags(guessed.route, spec);
  let run = advance(guessed, { flags });
  if (flags.dotenv?.join("\0") !== guessed.flags.dotenv?.join("\0") || flags.profile !== guessed.flags.profile) {
    undoLayers(run.environment);
    run = advance(run, { environment: await applyLayers(run) });
  }
  const [mistake] = run.environment.flagErrors;
  if (mistake) throw mistake;
  if (flags.noColor) disableColor();
  return run;
}
