import { applyPlainConfig } from "../../config/fast-read.ts";
import { findConfigFiles } from "../../config/find-files.ts";
import type { LoadedCommand } from "../../define/command.ts";
import { traceChunk } from "../../host/output/stage-trace.ts";
import type { KnownSpecs } from "../../program/spec.ts";
import { type Input, secretsOf, settleConflicts } from "../../program/values/inputs.ts";
import type { Run } from "./state.ts";

/** One command's options, its own first, with what flags and variables gave them. */
interface Request {
  readonly command: LoadedCommand | undefined;
  /** As errors name it. */
  readonly title: string;
  readonly options: readonly Input[];
  readonly known: KnownSpecs;
}

/** Fills the gaps from the config files, and settles which of the options count. */
export async function settleOptions(run: Run, { command, title, options, known }: Request): Promise<void> {
  const { app, log } = run;
  log.secrets.add(secretsOf(options));
  const files = options.some(({ definition }) => definition.config) ? findConfigFiles(run, run.ownsProcess) : [];
  if (files.length > 0) {
    if (!app.configKeys || !applyPlainConfig(app.configKeys, options, files)) {
      traceChunk("config");
      const { applyConfig } = await import("../../config/apply.ts");
      for (const warning of await applyConfig(run, options, known, files)) run.output.warnOnce(warning);
    }
    log.secrets.add(secretsOf(options));
  }
  log.release();
  settleConflicts(options);
  if (!command?.exactlyOne && !options.some(({ definition }) => definition.deprecated)) return;
  const { deprecationWarnings, settleExactlyOne } = await import("../../program/values/rules.ts");
  settleExactlyOne(command?.exactlyOne ?? [], options, title);
  for (const warning of deprecationWarnings(options)) run.output.warnOnce(warning);
}
