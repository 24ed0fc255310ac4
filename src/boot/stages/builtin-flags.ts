import { applyLayers } from "../../dotenv/layers.ts";
import { disableColor } from "../../host/output/terminal.ts";
import { parseBuiltinFlags } from "../../program/builtin-flags.ts";
import { recordedSpec } from "../../program/load.ts";
import type { CommandSpec } from "../../program/spec.ts";
import type { RunState } from "../run/state.ts";

// The bootstrap needs flags such as --dotenv and --json before it has loaded the command, whose own options may have the
// same names. So the built-in flags are read twice, and only here: first as a guess, and again with the command's spec.

export async function readBuiltinFlags(run: RunState): Promise<void> {
  const { route } = run;
  run.flags = parseBuiltinFlags(route);
  // A wrong guess at these three would read a file, or skip the command. They are worth loading the recorded specs.
  const { help, dotenv, profile } = run.flags;
  const mustBeSure = (help && !route.viaHelp) || dotenv !== undefined || profile !== undefined;
  const spec = mustBeSure && route.unmatched === undefined && (await recordedSpec(route.entry));
  if (spec) run.flags = parseBuiltinFlags(route, spec);
}

/** The second reading, which is final. It corrects the environment if the guess was wrong, and acts on the flags. */
export async function reparseBuiltinFlags(run: RunState, spec: CommandSpec): Promise<void> {
  const guess = run.flags;
  run.flags = parseBuiltinFlags(run.route, spec);
  if (run.flags.dotenv !== guess.dotenv || run.flags.profile !== guess.profile) await applyLayers(run);
  if (run.environment.flagError) throw run.environment.flagError;
  if (run.flags.noColor) disableColor();
  for (const { file, variables, problem } of run.environment.files) {
    if (problem) run.output.warn(`ignoring ${file}: ${problem}`);
    const isDropped = (name: string): boolean => variables[name] === "unsafe" || variables[name] === "unlisted";
    const dropped = run.flags.verbose ? Object.keys(variables).filter(isDropped) : [];
    if (dropped.length > 0) run.output.write(2, `debug: ${file} may not set ${dropped.join(", ")}\n`);
  }
}
