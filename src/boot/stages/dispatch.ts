import type { LoadedContext } from "../../define/command.ts";
import { joinWords } from "../../define/names.ts";
import { usageError } from "../../errors.ts";
import { releaseJit } from "../../host/process/runtime.ts";
import { loneRequest } from "../../program/builtin-flags.ts";
import { printHelp, printVersion } from "../../program/help/print.ts";
import { recordedSpec } from "../../program/load.ts";
import { helpHint, type ParsedArgv, parseArgv } from "../../program/parse.ts";
import { resolveValues } from "../../program/values/convert.ts";
import { argumentInputs, optionInputs, secretsOf } from "../../program/values/inputs.ts";
import { contextMaker } from "../run/command-context.ts";
import { resolveOptionSources } from "../run/option-sources.ts";
import type { LoadedProgram, RunState } from "../run/state.ts";

/** Parses argv, and runs the command between its hooks. */
export async function dispatch(run: RunState, program: LoadedProgram): Promise<unknown> {
  const { route, app } = run;
  run.output.isDiverted = run.flags.json;
  if (program.cli.forceExit) run.lifecycle.forcesExit = true;
  if (loneRequest(run.argv) === "version") return printVersion(run);
  if (program.commander) return dispatchCommander(run, program);

  const parsed = parseArgv(route, app.manifest, program.spec);
  switch (readRequest(run, program, parsed)) {
    case "version":
      return printVersion(run);
    case "help":
      return printHelp(run, (await recordedSpec(route.entry)) ?? program.spec);
    case "run":
      return runBetweenHooks(run, program, parsed);
  }
}

/** What argv asks for. An extra argument is an error, unless --help or --version ended the parse. */
function readRequest(run: RunState, program: LoadedProgram, parsed: ParsedArgv): "help" | "version" | "run" {
  // A raw root command gets every word but a lone --help.
  const ending = parsed.request ?? (program.spec.raw ? loneRequest(run.argv) : undefined);
  if (ending) return ending;
  refuseExtraArgs(run, program, parsed);
  return run.route.viaHelp || !program.spec.runs ? "help" : "run";
}

async function runBetweenHooks(run: RunState, program: LoadedProgram, parsed: ParsedArgv): Promise<void> {
  const { command } = program;
  // The form is set before parsing, so that a stream's usage error is a single JSON line too.
  const isGenerator = Reflect.get(command?.run ?? {}, Symbol.toStringTag) === "AsyncGeneratorFunction";
  if (run.flags.json && isGenerator) run.result.form = "stream";
  const [context, hookContext] = await createContexts(run, program, parsed);
  await runHooks("before", run, program, hookContext);
  const result = await command?.run?.(context);
  // The command caught what `process.exit` threw.
  if (run.lifecycle.isExitDeferred) return;
  const print = command?.print && ((): unknown => command.print?.(result, context));
  const items = isAsyncIterable(result) && (await (await import("../run/stream.ts")).deliverStream(run, result, print));
  if (!items && !run.flags.json) await print?.();
  await runHooks("after", run, program, hookContext);
  run.result.outcome = { value: items || result };
}

async function dispatchCommander(run: RunState, program: LoadedProgram): Promise<void> {
  const { runCommander } = await import("../../program/commander-command.ts");
  const { entry } = run.route;
  let context: LoadedContext;
  await runCommander(program.commander as NonNullable<LoadedProgram["commander"]>, {
    route: run.route,
    output: run.output,
    manifest: run.app.manifest,
    spec: program.spec,
    siblings: entry.isGroup ? await run.catalog.list(entry.path) : [],
    async before(global) {
      [, context] = await createContexts(run, program, { global, own: new Map(), operands: [], rest: [] });
      await runHooks("before", run, program, context);
      return context.options;
    },
    after: () => runHooks("after", run, program, context),
  });
}

/** Words after `--` fill the arguments like any others, but are never too many. */
function refuseExtraArgs({ app, route }: RunState, { spec }: LoadedProgram, { operands, rest }: ParsedArgv): void {
  if (route.viaHelp && operands[0] !== undefined)
    throw usageError(`"${joinWords(app.manifest.name, route.entry.path)}" has no command "${operands[0]}"`);
  const extra = spec.args.at(-1)?.many ? undefined : operands.slice(0, operands.length - rest.length)[spec.args.length];
  if (extra === undefined) return;
  throw usageError(`unexpected argument "${extra}"`, helpHint(joinWords(app.manifest.name, route.entry.path)));
}

/** Returns the command's context and the hooks' context. They differ where a command's option shadows a global one. */
async function createContexts(
  run: RunState,
  { cli, command, spec, groups }: LoadedProgram,
  parsed: ParsedArgv,
): Promise<[LoadedContext, LoadedContext]> {
  const { origins } = run.environment;
  const { path } = run.route.entry;
  const title = joinWords(run.app.manifest.name, path);
  const { operands, rest } = parsed;
  const operandsAt = (name: string, at: number): string[] | undefined =>
    at < operands.length ? operands.slice(at, command?.args?.[name]?.variadic ? undefined : at + 1) : undefined;
  const argInputs = argumentInputs(command?.args ?? {}, operandsAt, origins);
  const ownInputs = optionInputs(command?.options ?? {}, path, parsed.own, origins);
  const declared = optionInputs(cli.options ?? {}, "", parsed.global, origins);
  for (const group of groups)
    declared.push(...optionInputs(group.command.sharedOptions ?? {}, group.path, parsed.global, origins));
  run.log.secrets.add(secretsOf([...argInputs, ...declared]));
  const outerInputs = isAppCode(run) ? declared : [];

  for (const each of [...groups, { path, command }]) {
    const advice = each.command?.deprecated;
    if (advice) run.output.warnOnce(`"${joinWords(run.app.manifest.name, each.path)}" is deprecated. ${advice}`);
  }
  await resolveOptionSources(run, { command, title, options: [...ownInputs, ...outerInputs], known: [[path, spec]] });
  const args = await resolveValues(argInputs, title);
  const own = await resolveValues(ownInputs, title);
  const isHidden = (option: string): boolean => Object.hasOwn(own, option);
  const asked = outerInputs.filter((input) => !isHidden(input.name) || input.source || !input.definition.required);
  const outer = asked.length > 0 ? await resolveValues(asked, title) : {};
  run.lifecycle.acceptArgv();
  releaseJit();

  const forHooks = { args, options: { ...own, ...outer }, rest };
  const create = contextMaker(run, cli.services, forHooks, outerInputs);
  const context = create({ args, options: { ...outer, ...own }, rest });
  return [context, Object.keys(outer).some(isHidden) ? create(forHooks) : context];
}

function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return typeof (value as Partial<AsyncIterable<unknown>> | undefined)?.[Symbol.asyncIterator] === "function";
}

/** Builtins get no hooks and no global options: they must work when a hook is broken or the app is not set up. */
function isAppCode({ route }: RunState): boolean {
  return route.entry.owner === "app" || route.entry.owner === "plugin";
}

/** The app's hooks go around the plugins'. */
async function runHooks(
  when: "before" | "after",
  run: RunState,
  { cli }: LoadedProgram,
  context: LoadedContext,
): Promise<void> {
  if (!isAppCode(run) || run.lifecycle.isExitDeferred) return;
  if (when === "before") await cli.hooks?.before?.(context);
  for (const hook of (await run.pluginHooks?.(when)) ?? []) await hook(context);
  if (when === "after") await cli.hooks?.after?.(context);
}
