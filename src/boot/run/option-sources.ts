import { deprecationWarnings, resolveConflicts, resolveExactlyOne } from "../../program/values/rules.ts";
import { findConfigFiles } from "../../config/find-files.ts";
import type { LoadedCommand } from "../../define/command.ts";
import { readVariables } from "../../dotenv/option-variables.ts";
import { traceChunk } from "../../host/output/stage-trace.ts";
import type { KnownSpecs } from "../../program/spec.ts";
import { declares, type Input, secretsOf } from "../../program/values/inputs.ts";
import { warnOfDotenv } from "./dotenv-warnings.ts";
import type { Run } from "./state.ts";

/** One command's options, with the values that flags gave them. `title` names the command in errors. */
interface Request {
  readonly command: LoadedCommand | undefined;
  readonly title: string;
  readonly args: readonly Input[];
  readonly options: readonly Input[];
  readonly known: KnownSpecs;
}

/** Fills in values from variables and config files, and resolves the conflicts between options. */
export async function resolveOptionSources(run: Run, request: Request): Promise<void> {
  const inputs = request.args.concat(request.options);
  maskSecrets(run, inputs);
  const withheld = declares(inputs, "env") ? await readVariables(run, inputs) : [];
  maskSecrets(run, inputs);
  await warnOfDotenv(run, withheld);
  const { command, title, options, known } = request;
  const files = declares(options, "config") ? findConfigFiles(run) : [];
  if (files.length > 0) {
    traceChunk("config");
    const { applyConfig } = await import("../../config/apply.ts");
    for (const warning of await applyConfig(run, options, known, files)) run.output.warnOnce(warning);
    maskSecrets(run, options);
  }
  // By now every secret is known, so the log may be written.
  run.log.release();
  resolveConflicts(options);
  resolveExactlyOne(command?.exactlyOne ?? [], options, title);
  for (const warning of deprecationWarnings(options)) run.output.warnOnce(warning);
}

export function maskSecrets({ log }: Run, inputs: readonly Input[]): void {
  log.secrets.add(secretsOf(inputs));
}
