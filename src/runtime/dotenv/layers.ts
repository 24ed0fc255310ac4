import { envName } from "../define/names.ts";
import { reasonOf, usageError } from "../errors.ts";
import { absolutePath, appPaths, inFolder, isSamePath } from "../host/files/paths.ts";
import { mayHaveContent, readRegularFile, readToEnd } from "../host/files/read-write.ts";
import { PATH_DELIMITER, pathFolders, setEnvVar } from "../host/process/env.ts";
import { builtinRowOf } from "../program/builtin-table.ts";
import {
  type DotenvFile,
  type DotenvLayer,
  type Environment,
  emptyEnvironment,
  pathsOf,
  type Session,
} from "../program/session.ts";
import { applyAliases, setEnv } from "./set-env.ts";

// This folder loads dotenv files into `process.env`. The layers, strongest first, are the real environment, the files of
// --dotenv, `./.env` and the file in the user's config folder. `./.env` may be a stranger's, so it sets only what the app
// lists (filter.ts) and the variables of "project" options (option-variables.ts).

const DOTENV_LIMIT = 2 ** 20;

/** Fills `process.env` from each layer, and returns what came of it. */
export async function applyLayers(start: Session): Promise<Environment> {
  const { name, env, profiles } = start.app.manifest;
  const early = { ...start, environment: emptyEnvironment() };
  if (env?.aliases) applyAliases(early);
  // A later --dotenv is the stronger. It is applied first, since no file replaces a variable that is set.
  for (const file of start.flags.dotenv?.toReversed() ?? []) await applyFile(early, file, "dotenv");
  // The app's folders are fixed before the other files are read, so that only the user's own choices can move them.
  const profile = profiles ? readProfile(early) : undefined;
  const session = { ...early, environment: { ...early.environment, profile, paths: appPaths(name, profile) } };
  if (env?.workspace) await loadWorkspaceFile(session);
  if (mayHaveContent(configFileOf(session))) await applyFile(session, configFileOf(session), "config");
  if (env?.path?.length) appendToPath(session, env.path);
  return session.environment;
}

/** Reads `./.env`, once. Unless the app lists variables for it, that waits until something asks for the file. */
export async function loadWorkspaceFile(session: Session): Promise<DotenvFile | undefined> {
  const { app, environment, host, route } = session;
  const listed = app.manifest.env?.workspace;
  const loaded = (): DotenvFile | undefined => environment.files.find(({ layer }) => layer === "workspace");
  const folder = listed === false || builtinRowOf(route.entry)?.dotenv ? undefined : host.projectFolder();
  const file = folder && inFolder(folder, ".env");
  if (file && !loaded() && file !== configFileOf(session) && (listed || mayHaveContent(file)))
    await applyFile(session, file, "workspace");
  return loaded();
}

function configFileOf(session: Session): string {
  return inFolder(pathsOf(session).config, ".env");
}

/** Takes back what `applyLayers` set. */
export function undoLayers({ replaced }: Environment): void {
  for (const [name, value] of replaced) setEnvVar(name, value);
}

async function applyFile(session: Session, file: string, layer: DotenvLayer): Promise<void> {
  const { environment } = session;
  try {
    // A file that the user names may be a pipe. Any other file must be regular, so that the run never blocks.
    const bytes =
      layer === "dotenv" ? readToEnd(absolutePath(file), DOTENV_LIMIT) : readRegularFile(file, DOTENV_LIMIT);
    if (bytes) (await import("./set-variables.ts")).setVariables(session, file, layer, bytes);
  } catch (error) {
    const problem = reasonOf(error);
    if (layer === "dotenv")
      environment.flagErrors.push(usageError(`cannot read the --dotenv file "${file}": ${problem}`));
    else environment.files.push({ file, layer, variables: new Map(), statuses: new Map(), problem });
  }
}

function readProfile(session: Session): string | undefined {
  const { app, flags } = session;
  const variable = envName(app.manifest.name, "PROFILE");
  const profile = flags.profile ?? (process.env[variable] || undefined);
  if (profile === undefined) return undefined;
  if (/^\w[\w-]{0,63}$/.test(profile)) {
    // Setting the variable keeps spawnSelf and git-style executables in the profile.
    setEnv(session, variable, profile);
    return profile;
  }
  const source = flags.profile === undefined ? variable : "--profile";
  const advice = "use up to 64 letters, digits, dashes or underscores";
  session.environment.flagErrors.push(usageError(`invalid value "${profile}" for ${source}: ${advice}`));
  return undefined;
}

function appendToPath(session: Session, folders: readonly string[]): void {
  const missing: string[] = [];
  for (const folder of folders.map(absolutePath)) {
    if (![...pathFolders(), ...missing].some((present) => isSamePath(present, folder))) missing.push(folder);
  }
  if (missing.length === 0) return;
  setEnv(session, "PATH", [process.env.PATH, ...missing].filter(Boolean).join(PATH_DELIMITER));
}
