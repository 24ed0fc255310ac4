import type { Completion } from "../../define/values.ts";
import { attempt } from "../../errors.ts";
import { absolutePath } from "../../host/files/paths.ts";
import { traceChunk } from "../../host/output/stage-trace.ts";
import { fs } from "../../host/process/node-builtins.ts";
import { type CommandEntry, isUninspected } from "../../program/catalog.ts";
import { type Group, loadGroups } from "../../program/groups.ts";
import { completeWord } from "../../program/help/complete.ts";
import { loadCommand, recordedSpec } from "../../program/load.ts";
import type { CommandSpec, ValueSpec } from "../../program/spec.ts";
import { stackOf } from "../run/report-error.ts";
import { advance, type Run, startRun } from "../run/state.ts";
import { guessBuiltinFlags } from "../stages/argv.ts";
import { captureConsole } from "../stages/capture.ts";
import { loadEnvironment } from "../stages/environment.ts";
import { attachPlugins } from "../stages/program.ts";

/** A Tab must come back, even when a `complete` function waits on a dead network. */
const COMPLETE_TIMEOUT = 5000;
const ERROR_DIRECTIVE = ":1\n";

/** Answers Cobra's `__complete WORD… PREFIX`. The app's code is loaded only for a `complete` function. */
export async function answerCompletion(request: Run): Promise<void> {
  traceChunk("completion");
  const prefix = request.argv.length > 1 ? (request.argv.at(-1) ?? "") : "";
  let run = await guessBuiltinFlags(startRun(request, request.app, request.argv.slice(1, -1)));
  // A --dotenv on an unfinished line may name a pipe, which a Tab must not drain or wait for.
  const isFile = (file: string): unknown => attempt(() => fs().statSync(absolutePath(file)).isFile());
  run = advance(run, { flags: { ...run.flags, json: false, dotenv: run.flags.dotenv?.filter(isFile) } });
  // Only the profile matters to a static answer, because each profile has plugins of its own.
  const { profiles } = run.app.manifest;
  if (profiles) run = await loadEnvironment(run);
  if (run.route.entry.isGroup) run = await attachPlugins(run);
  let timer: NodeJS.Timeout | undefined;
  let timeout: Promise<never> | undefined;

  const runAppCode = async <T>(work: () => Promise<T>): Promise<T> => {
    if (!run.output.isDiverted) {
      if (!profiles) run = await loadEnvironment(run);
      await captureConsole(run);
      await run.output.divert(true);
      run.lifecycle.forcesExit = true;
    }
    timeout ??= new Promise((_, reject) => {
      timer = setTimeout(() => reject(new Error(`completion took over ${COMPLETE_TIMEOUT} ms`)), COMPLETE_TIMEOUT);
    });
    return Promise.race([work(), timeout]);
  };

  try {
    // A plugin's code is not run for a Tab.
    const isApps = (group: CommandEntry): boolean => group.owner === "app";
    const groups = (): Promise<Group[]> =>
      runAppCode(async () => {
        const { groups, ...rerouted } = await loadGroups(run, isApps);
        run = advance(run, rerouted);
        return groups;
      });
    if (run.route.groups.some((group) => isApps(group) && isUninspected(group))) await groups();
    const { entry, scope } = run.route;
    const load = (): ReturnType<typeof loadCommand> => runAppCode(() => loadCommand(entry, scope));
    const spec: CommandSpec = (await recordedSpec(entry)) ?? entry.declared?.() ?? (await load()).spec;
    const ask = async (value: ValueSpec, typed: string): Promise<readonly Completion[]> => {
      const cli = await runAppCode(async () => run.app.loadCli());
      const isOwn = spec.args.includes(value) || spec.options.includes(value);
      const command = isOwn || entry.owner === "app" ? (await load()).command : undefined;
      const loaded = await groups();
      const group = value.group === undefined ? undefined : loaded.find(({ path }) => path === value.group);
      const options = group?.command.sharedOptions ?? (isOwn ? command : cli)?.options;
      const definition = (spec.args.includes(value) ? command?.args : options)?.[value.name];
      if (!definition || !("complete" in definition)) return [];
      return runAppCode(async () => {
        const { completionContext } = await import("./completion-context.ts");
        const context = await completionContext(run, { cli, groups: loaded, command, spec });
        return (await definition.complete?.(typed, context)) || [];
      });
    };
    // A shell that matches by rules of its own, such as ignoring case, asks for every candidate.
    const filters = !process.env.BOOTLINE_ALL_CANDIDATES;
    run.output.device.write(1, await completeWord(run, spec, prefix, ask, filters));
  } catch (error) {
    run.log.write("error", "completion failed", { stack: stackOf(error) });
    run.output.device.write(1, ERROR_DIRECTIVE);
  } finally {
    clearTimeout(timer);
  }
}
