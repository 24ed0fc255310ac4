import { applyConfigFast } from "../../config/fast-read.ts";
import { type FoundFile, findConfigFiles } from "../../config/find-files.ts";
import type { LoadedCommand } from "../../define/command.ts";
import { readVariables } from "../../dotenv/option-variables.ts";
import { traceChunk } from "../../host/output/stage-trace.ts";
import type { KnownSpecs } from "../../program/spec.ts";
import { declares, type Input, secretsOf } from "../../program/values/inputs.ts";
import { warnOfDotenv } from "./dotenv-warnings.ts";
import type { Pending, RunState } from "./state.ts";

/** One command's options, with the values that flags gave them. `title` names the command in errors. */
interface Request {
  readonly command: LoadedCommand | undefined;
  readonly title: string;
  readonly args: readonly Input[];
  readonly options: readonly Input[];
  readonly known: KnownSpecs;
}

/** Fills in values from variables and config files, and resolves the conflicts between options. */
export async function resolveOptionSources(run: RunState, request: Request): Promise<void> {
  const inputs = request.args.concat(request.options);
  maskSecrets(run, inputs);
  const withheld = declares(inputs, "env") ? await readVariables(run, inputs) : [];
  maskSecrets(run, inputs);
  if (run.environment.files.length > 0 || run.flags.verbose || run.isDev) await warnOfDotenv(run, withheld);
  const files = declares(request.options, "config") ? findConfigFiles(run, !run.ignoresProject) : undefined;
  if (files?.length) await applyConfigFiles(run, request, files);
  await settle(run, request);
}

/** By now every secret is known, so the log may be written. */
function settle(run: RunState, request: Request): Pending {
  const { command, options } = request;
  run.log.release();
  const hasRules = command?.exactlyOne || declares(options, "conflicts") || declares(options, "deprecated");
  return hasRules ? applyRules(run, request) : undefined;
}

export function maskSecrets({ log }: RunState, inputs: readonly Input[]): void {
  if (declares(inputs, "secret")) log.secrets.add(secretsOf(inputs));
}

async function applyConfigFiles(
  run: RunState,
  { options, known }: Request,
  files: readonly FoundFile[],
): Promise<void> {
  const { configKeys } = run.app;
  if (!configKeys || !applyConfigFast(configKeys, options, files)) {
    traceChunk("config");
    const { applyConfig } = await import("../../config/apply.ts");
    for (const warning of await applyConfig(run, options, known, files)) run.output.warnOnce(warning);
  }
  maskSecrets(run, options);
}

async function applyRules({ output }: RunState, { command, title, options }: Request): Promise<void> {
  const { deprecationWarnings, resolveConflicts, resolveExactlyOne } = await import("../../program/values/rules.ts");
  resolveConflicts(options);
  resolveExactlyOne(command?.exactlyOne ?? [], options, title);
  for (const warning of deprecationWarnings(options)) output.warnOnce(warning);
}
