import { envName } from "../define/names.ts";
import { reasonOf, usageError } from "../errors.ts";
import { absolutePath, inFolder, isSamePath } from "../host/files/paths.ts";
import { readRegularFile, readToEnd } from "../host/files/read-write.ts";
import { PATH_DELIMITER, pathFolders, setEnvVar } from "../host/process/env.ts";
import { workingDirectory } from "../host/process/runtime.ts";
import { builtinRowOf } from "../program/builtin-table.ts";
import type { DotenvFile, DotenvLayer, Session } from "../program/session.ts";
import { emptyEnvironment, pathsOf } from "../program/session.ts";
import { applyAliases, setEnv } from "./set-env.ts";

// This folder loads dotenv files into `process.env`. The layers, strongest first, are the real environment, the files of
// --dotenv, `./.env` and the file in the user's config folder. `./.env` may be a stranger's, so it sets only what the app
// lists (filter.ts) and the variables of "project" options (option-variables.ts).

const DOTENV_LIMIT = 2 ** 20;

/** Fills `process.env` from each layer. */
export async function applyLayers(session: Session): Promise<void> {
  const { env, profiles } = session.app.manifest;
  if (env?.aliases) applyAliases(session);
  if (session.flags.dotenv) await applyNamedFiles(session, session.flags.dotenv);
  // The app's folders are fixed before the other files are read, so that only the user's own choices can move them.
  if (profiles) session.profile = readProfile(session);
  session.paths = undefined;
  const configFile = configFileOf(session);
  if (env?.workspace) await loadWorkspaceFile(session);
  await applyFile(session, configFile, "config");
  if (env?.path?.length) appendToPath(session, env.path);
}

/** Reads `./.env`, once. Unless the app lists variables for it, that waits until something asks for the file. */
export async function loadWorkspaceFile(session: Session): Promise<DotenvFile | undefined> {
  const { app, environment, route } = session;
  const isWanted =
    app.manifest.env?.workspace !== false && !session.ignoresProject && !builtinRowOf(route.entry)?.dotenv;
  const folder = isWanted ? workingDirectory() : undefined;
  const file = folder && inFolder(folder, ".env");
  if (file && file !== configFileOf(session)) environment.workspaceRead ??= applyFile(session, file, "workspace");
  await environment.workspaceRead;
  return environment.files.find(({ layer }) => layer === "workspace");
}

function configFileOf(session: Session): string {
  return inFolder(pathsOf(session).config, ".env");
}

/** A later --dotenv is the stronger. It is applied first, since no file replaces a variable that is set. */
async function applyNamedFiles(session: Session, files: readonly string[]): Promise<void> {
  for (const file of files.toReversed()) await applyFile(session, file, "dotenv");
}

/** Takes back what `applyLayers` set. */
export function undoLayers(session: Session): void {
  for (const [name, value] of session.environment.replaced) setEnvVar(name, value);
  session.environment = emptyEnvironment();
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
    if (layer === "dotenv") environment.flagError = usageError(`cannot read the --dotenv file "${file}": ${problem}`);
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
  session.environment.flagError = usageError(
    `invalid value "${profile}" for ${source}: use up to 64 letters, digits, dashes or underscores`,
  );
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
