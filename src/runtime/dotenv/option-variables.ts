import { usageError } from "../errors.ts";
import { envKey } from "../host/process/env.ts";
import type { DotenvFile, Session } from "../program/session.ts";
import { type Definition, type Input, setFromVariable } from "../program/values/inputs.ts";
import { loadWorkspaceFile } from "./layers.ts";

/**
 * Gives each input that argv left out the value of its variable. Returns the variables that `./.env` has for those inputs
 * and may not set.
 */
export async function readVariables(session: Session, inputs: readonly Input[]): Promise<string[]> {
  const withheld = new Set<string>();
  const workspace = await loadWorkspaceFile(session);
  for (const input of inputs) {
    const { env } = input.definition;
    if (!env) continue;
    const written = workspace && nameInFile(session, workspace, env);
    if (written && workspace.statuses.get(written) === "unlisted" && isOpenToStrangers(input.definition))
      (await import("./set-variables.ts")).admitVariable(session, workspace, written, env);
    if (input.source) continue;

    const origin = session.environment.origins.get(envKey(env));
    // Two options may read one variable, and only one of them may be marked.
    const isForOthers = origin?.isForProjectOptions && !isOpenToStrangers(input.definition);
    const isRefused = written && ["unlisted", "unsafe"].includes(workspace.statuses.get(written) ?? "");
    const wouldWin = origin ? origin.layer === "config" : process.env[env] === undefined;
    if (isForOthers || (isRefused && wouldWin)) withheld.add(written ?? env);
    if (isForOthers) continue;
    if (origin?.problem) throw usageError(origin.problem);
    setFromVariable(input, env, origin?.phrase);
  }
  return [...withheld];
}

/** A secret is never a stranger's to choose, here as in a project's config file. */
function isOpenToStrangers({ config, secret }: Definition): boolean {
  return config === "project" && !secret;
}

/** The name under which a file has a variable: its own, or else an alias. */
function nameInFile({ app }: Session, { variables }: DotenvFile, name: string): string | undefined {
  const written = new Map([...variables.keys()].map((each) => [envKey(each), each]));
  const found = [name, ...(app.manifest.env?.aliases?.[name] ?? [])].find((each) => written.has(envKey(each)));
  return found && written.get(envKey(found));
}
