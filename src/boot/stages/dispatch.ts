import { usageError } from "../../define/cli-error.ts";
import type { CommandContext } from "../../define/command.ts";
import { joinWords } from "../../define/names.ts";
import { releaseJit } from "../../host/launch/how-launched.ts";
import { recordedSpec } from "../../program/load.ts";
import { helpHint, type ParsedWords, parseWords } from "../../program/parse.ts";
import { bareRequest } from "../../program/route.ts";
import { argumentInputs, optionInputs, resolveValues, secretsOf, settleConflicts } from "../../program/values.ts";
import { createContext } from "../run/command-context.ts";
import type { Run } from "../run/state.ts";
import { showHelp, showVersion } from "./fast-path.ts";
import type { Program } from "./program.ts";

/** Parses the words, and runs the command between its hooks. */
export async function dispatch(run: Run, program: Program): Promise<unknown> {
  const { route, app } = run;
  if (program.cli.forceExit) run.forceExit = true;
  if (bareRequest(run.words) === "version") return showVersion(run);
  if (program.foreign) return dispatchForeign(run, program);

  const parsed = await parseWords(route, app.manifest, program.spec);
  switch (readRequest(run, program, parsed)) {
    case "version":
      return showVersion(run);
    case "help":
      return showHelp(run, (await recordedSpec(route.entry)) ?? program.spec);
    case "run":
      return runBetweenHooks(run, program, parsed);
  }
}

/** What the words ask for. A word too many is refused, unless --help or --version ended the parse. */
function readRequest(run: Run, program: Program, parsed: ParsedWords): "help" | "version" | "run" {
  // A raw root command gets every word but a lone --help.
  const ending = parsed.ending ?? (program.spec.raw ? bareRequest(run.words) : undefined);
  if (ending) return ending;
  refuseExtraWords(run, program, parsed);
  return run.route.viaHelp || !program.spec.runs ? "help" : "run";
}

async function runBetweenHooks(run: Run, program: Program, parsed: ParsedWords): Promise<void> {
  const [context, hookContext] = await createContexts(run, program, parsed);
  await runHooks("before", run, program, hookContext);
  const result = await program.command?.run?.(context);
  if (!run.flags.json) await program.command?.print?.(result, context);
  await runHooks("after", run, program, hookContext);
  run.outcome = { result };
}

async function dispatchForeign(run: Run, program: Program): Promise<void> {
  const { runForeign } = await import("../../program/commander-command.ts");
  const { entry } = run.route;
  let context: CommandContext;
  await runForeign(program.foreign as NonNullable<Program["foreign"]>, {
    route: run.route,
    output: run.output,
    manifest: run.app.manifest,
    spec: program.spec,
    siblings: entry.isGroup ? await run.catalog.list(entry.path) : [],
    async before(global) {
      [, context] = await createContexts(run, program, { global, own: new Map(), operands: [], rest: [] });
      await runHooks("before", run, program, context);
    },
    after: () => runHooks("after", run, program, context),
  });
}

/** Words after `--` fill the arguments like any others, but are never too many. */
function refuseExtraWords({ app, route }: Run, { spec }: Program, { operands, rest }: ParsedWords): void {
  if (route.viaHelp && operands[0] !== undefined)
    throw usageError(`"${joinWords(app.manifest.name, route.entry.path)}" has no command "${operands[0]}"`);
  const extra = spec.args.at(-1)?.many ? undefined : operands.slice(0, operands.length - rest.length)[spec.args.length];
  if (extra === undefined) return;
  throw usageError(`unexpected argument "${extra}"`, helpHint(joinWords(app.manifest.name, route.entry.path)));
}

/** The command's context, and the hooks'. They differ only where the command's own option hides a global one. */
async function createContexts(
  run: Run,
  { cli, command }: Program,
  parsed: ParsedWords,
): Promise<[CommandContext, CommandContext]> {
  const { origins } = run.environment;
  const name = joinWords(run.app.manifest.name, run.route.entry.path);
  const inputs = {
    args: argumentInputs(command?.args ?? {}, parsed.operands, origins),
    own: optionInputs(command?.options ?? {}, parsed.own, origins),
    global: optionInputs(cli.options ?? {}, parsed.global, origins),
  };
  run.log.secrets.add(secretsOf([...inputs.args, ...inputs.own, ...inputs.global]));
  run.log.release();
  settleConflicts([...inputs.own, ...inputs.global]);

  const args = await resolveValues(inputs.args, name);
  const own = await resolveValues(inputs.own, name);
  const isHidden = (option: string): boolean => Object.hasOwn(own, option);
  const asked = inputs.global.filter(
    (input) => !isHidden(input.name) || input.texts.length > 0 || !input.definition.required,
  );
  const global = isAppCode(run) ? await resolveValues(asked, name) : {};
  run.wordsAccepted = true;
  releaseJit();
  const context = createContext(run, { args, options: { ...global, ...own }, rest: parsed.rest });
  if (!Object.keys(global).some(isHidden)) return [context, context];
  return [context, createContext(run, { args, options: { ...own, ...global }, rest: parsed.rest })];
}

/** Builtins get no hooks and no global options: they must work when a hook is broken or the app is not set up. */
function isAppCode({ route }: Run): boolean {
  return route.entry.owner === "app" || route.entry.owner === "plugin";
}

/** The app's hooks go around the plugins'. */
async function runHooks(when: "before" | "after", run: Run, { cli }: Program, context: CommandContext): Promise<void> {
  if (!isAppCode(run)) return;
  if (when === "before") await cli.hooks?.before?.(context);
  for (const hook of (await run.pluginHooks?.(when)) ?? []) await hook(context);
  if (when === "after") await cli.hooks?.after?.(context);
}
