import { applyConfigFast } from "../../config/fast-read.ts";
import { findConfigFiles } from "../../config/find-files.ts";
import type { LoadedCommand } from "../../define/command.ts";
import { traceChunk } from "../../host/output/stage-trace.ts";
import type { KnownSpecs } from "../../program/spec.ts";
import { type Input, resolveConflicts, secretsOf } from "../../program/values/inputs.ts";
import type { RunState } from "./state.ts";

/** One command's options, with the values that flags and variables gave them. `title` names the command in errors. */
interface Request {
  readonly command: LoadedCommand | undefined;
  readonly title: string;
  readonly options: readonly Input[];
  readonly known: KnownSpecs;
}

/** Fills in values from the config files, and resolves the conflicts between options. */
export async function resolveOptionSources(run: RunState, { command, title, options, known }: Request): Promise<void> {
  const { app, log } = run;
  log.secrets.add(secretsOf(options));
  const files = options.some(({ definition }) => definition.config) ? findConfigFiles(run, run.ownsProcess) : [];
  if (files.length > 0) {
    if (!app.configKeys || !applyConfigFast(app.configKeys, options, files)) {
      traceChunk("config");
      const { applyConfig } = await import("../../config/apply.ts");
      for (const warning of await applyConfig(run, options, known, files)) run.output.warnOnce(warning);
    }
    log.secrets.add(secretsOf(options));
  }
  log.release();
  resolveConflicts(options);
  if (!command?.exactlyOne && !options.some(({ definition }) => definition.deprecated)) return;
  const { deprecationWarnings, resolveExactlyOne } = await import("../../program/values/rules.ts");
  resolveExactlyOne(command?.exactlyOne ?? [], options, title);
  for (const warning of deprecationWarnings(options)) run.output.warnOnce(warning);
}
