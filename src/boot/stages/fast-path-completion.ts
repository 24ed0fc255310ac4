import type { Completion } from "../../define/values.ts";
import { divertStdout, writeAnswer } from "../../host/output/standard-streams.ts";
import { completeWord } from "../../program/help/complete.ts";
import { loadCommand, recordedSpec } from "../../program/load.ts";
import { findRoute } from "../../program/route.ts";
import { type Session, startSession } from "../../program/session.ts";
import type { CommandSpec, ValueSpec } from "../../program/spec.ts";
import { requestForcedExit } from "../run/exit.ts";
import { writeLog } from "../run/log.ts";
import { stackOf } from "../run/report-error.ts";
import { captureConsole } from "./console-capture.ts";
import { loadEnvironment } from "./environment.ts";
import { attachPlugins } from "./plugins.ts";

/** A Tab must come back, even when a `complete` function waits on a dead network. */
const COMPLETE_TIMEOUT = 5000;
const ERROR_DIRECTIVE = ":1\n";

/** Answers Cobra's `__complete WORD… PREFIX`. The app's code is loaded only for a `complete` function. */
export async function answerCompletion(outer: Session): Promise<void> {
  const words = outer.words.slice(1, -1);
  const prefix = outer.words.length > 1 ? (outer.words.at(-1) ?? "") : "";
  const session = startSession(outer.app, words);
  // A --dotenv on an unfinished line may name a pipe, which a Tab must not drain or wait for.
  session.flags = { ...session.flags, dotenv: undefined };
  // Of the environment, only a profile matters to a static answer: it has plugins of its own.
  let environment = session.app.manifest.profiles ? loadEnvironment(session) : undefined;
  await environment;
  if (session.route.entry.isGroup) await attachPlugins(session);
  session.route = findRoute(words, session.app.manifest, session.catalog);
  let timer: NodeJS.Timeout | undefined;
  let timeout: Promise<never> | undefined;

  const runAppCode = async <T>(work: () => Promise<T>): Promise<T> => {
    environment ??= loadEnvironment(session);
    await environment;
    timeout ??= new Promise((_, reject) => {
      captureConsole(session);
      divertStdout(true);
      requestForcedExit();
      timer = setTimeout(() => reject(new Error(`completion took over ${COMPLETE_TIMEOUT} ms`)), COMPLETE_TIMEOUT);
    });
    return Promise.race([work(), timeout]);
  };

  try {
    const { entry } = session.route;
    const load = (): ReturnType<typeof loadCommand> => runAppCode(() => loadCommand(entry, session.app.manifest));
    const spec: CommandSpec = (await recordedSpec(entry)) ?? entry.declared?.() ?? (await load()).spec;
    const ask = async (value: ValueSpec, typed: string): Promise<readonly Completion[]> => {
      const cli = await runAppCode(async () => session.app.loadCli());
      const isOwn = spec.args.includes(value) || spec.options.includes(value);
      const command = isOwn ? (await load()).command : undefined;
      const definition = (spec.args.includes(value) ? command?.args : (command ?? cli).options)?.[value.name];
      return runAppCode(async () => (definition && "complete" in definition && definition.complete?.(typed)) || []);
    };
    await writeAnswer(await completeWord(session, spec, prefix, ask));
  } catch (error) {
    writeLog("error", "completion failed", { stack: stackOf(error) });
    await writeAnswer(ERROR_DIRECTIVE);
  } finally {
    clearTimeout(timer);
  }
}
