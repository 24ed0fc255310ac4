import { usageError } from "../../define/cli-error.ts";
import type { CommandContext } from "../../define/command.ts";
import { joinWords } from "../../define/names.ts";
import { releaseJit } from "../../host/launch/how-launched.ts";
import { recordedSpec } from "../../program/load.ts";
import { helpHint, type ParsedWords, parseWords } from "../../program/parse.ts";
import { bareRequest } from "../../program/route.ts";
import type { Session } from "../../program/session.ts";
import { argumentInputs, optionInputs, resolveValues, secretsOf, settleConflicts } from "../../program/values.ts";
import { createContext } from "../run/command-context.ts";
import { type Outcome, requestForcedExit } from "../run/exit.ts";
import { releaseLog } from "../run/log.ts";
import { markWordsAccepted } from "../run/report-error.ts";
import { addSecrets } from "../run/secrets.ts";
import { showHelp, showVersion } from "./fast-path.ts";
import type { Program } from "./program.ts";

/** Parses the words, and runs the command between its hooks. */
export async function dispatch(session: Session, program: Program): Promise<Outcome | undefined> {
  const { route, app } = session;
  const { command, spec, foreign } = program;
  if (program.cli.forceExit) requestForcedExit();
  if (foreign && bareRequest(session.words) !== "version") return dispatchForeign(session, program);

  const parsed = await parseWords(route, app.manifest, spec);
  const ending =
    bareRequest(session.words) === "version" || spec.raw
      ? (parsed.ending ?? bareRequest(session.words))
      : parsed.ending;
  if (ending === "version") return void (await showVersion(session));
  if (route.viaHelp && !ending && parsed.operands[0] !== undefined) {
    throw usageError(`"${joinWords(app.manifest.name, route.entry.path)}" has no command "${parsed.operands[0]}"`);
  }
  if (ending || route.viaHelp || !command?.run) {
    if (!ending) refuseExtraWords(session, program, parsed);
    return void (await showHelp(session, (await recordedSpec(route.entry)) ?? spec));
  }

  refuseExtraWords(session, program, parsed);
  const [context, hookContext] = await createContexts(session, program, parsed);
  await runHooks("before", session, program, hookContext);
  const result = await command.run(context);
  if (!session.flags.json) await command.print?.(result, context);
  await runHooks("after", session, program, hookContext);
  return session.flags.json ? { result } : undefined;
}

async function dispatchForeign(session: Session, program: Program): Promise<undefined> {
  const { runForeign } = await import("../../program/commander-command.ts");
  const { entry } = session.route;
  let context: CommandContext;
  await runForeign(program.foreign as NonNullable<Program["foreign"]>, {
    route: session.route,
    manifest: session.app.manifest,
    spec: program.spec,
    siblings: entry.isGroup ? await session.catalog.list(entry.path) : [],
    async before(global) {
      [, context] = await createContexts(session, program, { global, own: new Map(), operands: [], rest: [] });
      await runHooks("before", session, program, context);
    },
    after: () => runHooks("after", session, program, context),
  });
}

/** Words after `--` fill the arguments like any others, but are never too many. */
function refuseExtraWords({ app, route }: Session, { spec }: Program, { operands, rest }: ParsedWords): void {
  const extra = spec.args.at(-1)?.many ? undefined : operands.slice(0, operands.length - rest.length)[spec.args.length];
  if (extra === undefined) return;
  throw usageError(`unexpected argument "${extra}"`, helpHint(joinWords(app.manifest.name, route.entry.path)));
}

/** The command's context, and the hooks'. They differ only where the command's own option hides a global one. */
async function createContexts(
  session: Session,
  { cli, command }: Program,
  parsed: ParsedWords,
): Promise<[CommandContext, CommandContext]> {
  const { origins } = session.environment;
  const name = joinWords(session.app.manifest.name, session.route.entry.path);
  const inputs = {
    args: argumentInputs(command?.args ?? {}, parsed.operands, origins),
    own: optionInputs(command?.options ?? {}, parsed.own, origins),
    global: optionInputs(cli.options ?? {}, parsed.global, origins),
  };
  addSecrets(secretsOf([...inputs.args, ...inputs.own, ...inputs.global]));
  releaseLog();
  settleConflicts([...inputs.own, ...inputs.global]);

  const args = await resolveValues(inputs.args, name);
  const own = await resolveValues(inputs.own, name);
  const isHidden = (option: string): boolean => Object.hasOwn(own, option);
  const asked = inputs.global.filter(
    (input) => !isHidden(input.name) || input.texts.length > 0 || !input.definition.required,
  );
  const global = isAppCode(session) ? await resolveValues(asked, name) : {};
  markWordsAccepted();
  releaseJit();
  const context = createContext(session, { args, options: { ...global, ...own }, rest: parsed.rest });
  if (!Object.keys(global).some(isHidden)) return [context, context];
  return [context, createContext(session, { args, options: { ...own, ...global }, rest: parsed.rest })];
}

/** Builtins get no hooks and no global options: they must work when a hook is broken or the app is not set up. */
function isAppCode({ route }: Session): boolean {
  return route.entry.owner === "app" || route.entry.owner === "plugin";
}

/** The app's hooks go around the plugins'. */
async function runHooks(
  when: "before" | "after",
  session: Session,
  { cli }: Program,
  context: CommandContext,
): Promise<void> {
  if (!isAppCode(session)) return;
  if (when === "before") await cli.hooks?.before?.(context);
  for (const hook of (await session.pluginHooks?.(when)) ?? []) await hook(context);
  if (when === "after") await cli.hooks?.after?.(context);
}
