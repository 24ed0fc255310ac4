import { envKey } from "../host/process/env.ts";
import type { AppManifest } from "../program/app.ts";
import type { DotenvFile, DotenvLayer, Session, VariableOrigin, VariableStatus } from "../program/session.ts";
import { matchesGlob } from "../text/glob.ts";
import { parseDotenv } from "./parse.ts";
import { applyAliases, isTaken, setEnv } from "./set-env.ts";
import { isUnsafeEnvVar } from "./unsafe-variables.ts";

/** Parses a dotenv file, and sets the variables that its layer may set. */
export function setVariables(session: Session, file: string, layer: DotenvLayer, bytes: Uint8Array): void {
  const { manifest } = session.app;
  const loaded: DotenvFile = { file, layer, variables: parseDotenv(bytes), statuses: new Map() };
  for (const name of loaded.variables.keys()) {
    const verdict = layer === "workspace" ? judgeWorkspaceVariable(name, manifest) : "allowed";
    if (verdict !== "allowed") loaded.statuses.set(name, verdict);
    else loaded.statuses.set(name, isTaken(session, name) ? "overridden" : assign(session, loaded, name, name));
  }
  applyAliases(session);
  session.environment.files.push(loaded);
}

/**
 * Lets `./.env` set the variable of a "project" option. That comes after the other layers, since only the command's code
 * tells its options. So a value from the config folder, which is the weaker layer, has to make way.
 */
export function admitVariable(session: Session, workspace: DotenvFile, written: string, name: string): void {
  const { files, origins } = session.environment;
  if (isTaken(session, name) && origins.get(envKey(name))?.layer !== "config")
    return void workspace.statuses.set(written, "overridden");
  const weaker = files.find(({ layer }) => layer === "config")?.statuses;
  if (weaker?.has(name)) weaker.set(name, "overridden");
  workspace.statuses.set(written, assign(session, workspace, written, name, { isForProjectOptions: true }));
}

/** `written` is the name in the file, which may be an alias of `name`. */
function assign(
  session: Session,
  { file, layer, variables }: DotenvFile,
  written: string,
  name: string,
  marks?: Pick<VariableOrigin, "isForProjectOptions">,
): VariableStatus {
  const variable = variables.get(written);
  const phrase = `${envKey(written) === envKey(name) ? "" : `through ${written}, `}set in ${file}`;
  // An ambiguous line still claims its variable, so that a weaker layer's value is not taken for the one that was meant.
  const problem = variable?.problem && `${file}:${variable.line}: ${written} is not set, because ${variable.problem}`;
  setEnv(session, name, variable?.value, { layer, phrase, problem, ...marks });
  return problem ? "ambiguous" : "set";
}

/** Whether the app's `env.workspace` lets `./.env` set this variable. */
function judgeWorkspaceVariable(name: string, { name: app, env }: AppManifest): "allowed" | "unsafe" | "unlisted" {
  // An alias must also pass the rules for the variable that it stands for.
  const names = [name];
  for (const [real, aliases] of Object.entries(env?.aliases ?? {})) {
    if (aliases.some((alias) => envKey(alias) === envKey(name))) names.push(real);
  }
  if (names.some((each) => isUnsafeEnvVar(each, app))) return "unsafe";
  if (typeof env?.workspace !== "object") return env?.workspace ? "allowed" : "unlisted";
  const isListed = env.workspace.some((glob) => names.some((each) => matchesGlob(envKey(each), envKey(glob))));
  return isListed ? "allowed" : "unlisted";
}
