import { envName } from "../define/names.ts";
import { reasonOf, usageError } from "../errors.ts";
import { absolutePath, inFolder, isSamePath } from "../host/files/paths.ts";
import { readRegularFile, readToEnd } from "../host/files/read-write.ts";
import { envKey, PATH_DELIMITER, pathFolders, syncEnvToBunSpawn } from "../host/process/env.ts";
import { workingDirectory } from "../host/process/runtime.ts";
import { builtinRowOf } from "../program/builtin-table.ts";
import type { DotenvReport, Session } from "../program/session.ts";
import { emptyEnvironment, pathsOf } from "../program/session.ts";
import { filterDotenv } from "./filter.ts";

// This folder loads dotenv files into `process.env`. The layers, strongest first, are the real environment, the file of
// --dotenv, `./.env` and the file in the user's config folder. `./.env` may be a stranger's, so filter.ts limits it.

const DOTENV_LIMIT = 2 ** 20;

/** Fills `process.env` from each layer. A second call first takes back what the first one set. */
export async function applyLayers(session: Session): Promise<void> {
  const { manifest } = session.app;
  const { dotenv } = session.flags;
  for (const [name, value] of session.environment.replaced) {
    if (value === undefined) delete process.env[name];
    else process.env[name] = value;
  }
  session.environment = emptyEnvironment();
  applyAliases(session);

  if (dotenv !== undefined) await applyFile(session, dotenv, "dotenv");
  // The app's folders are fixed before the other files are read, so that only the user's own choices can move them.
  session.profile = readProfile(session);
  session.paths = undefined;
  const configFile = inFolder(pathsOf(session).config, ".env");

  const folder = workingDirectory();
  const workspaceFile = folder && inFolder(folder, ".env");
  const wantsWorkspace = manifest.env?.workspace !== false && builtinRowOf(session.route.entry)?.dotenv !== "trusted";
  if (workspaceFile && wantsWorkspace && workspaceFile !== configFile)
    await applyFile(session, workspaceFile, "workspace");
  await applyFile(session, configFile, "config");
  if (manifest.env?.path?.length) appendToPath(session, manifest.env.path);
}

async function applyFile(session: Session, file: string, layer: DotenvReport["layer"]): Promise<void> {
  try {
    // A file that the user names may be a pipe. Any other file must be regular, so that the run never blocks.
    const bytes =
      layer === "dotenv" ? readToEnd(absolutePath(file), DOTENV_LIMIT) : readRegularFile(file, DOTENV_LIMIT);
    if (!bytes) return;
    const { values, variables } = await filterDotenv(bytes, layer === "workspace", session.app.manifest);
    for (const [name, value] of values) setEnv(session, name, value, `set in ${file}`);
    session.environment.files.push({ file, layer, variables });
    applyAliases(session);
  } catch (error) {
    if (layer === "dotenv")
      session.environment.flagError = usageError(`cannot read the --dotenv file "${file}": ${reasonOf(error)}`);
    else session.environment.files.push({ file, layer, variables: {}, problem: reasonOf(error) });
  }
}

// This runs after each layer, so that an alias in a stronger layer beats the real name in a weaker one.
function applyAliases(session: Session): void {
  for (const [name, aliases] of Object.entries(session.app.manifest.env?.aliases ?? {})) {
    const alias = aliases.find((candidate) => process.env[candidate] !== undefined);
    if (!alias || process.env[name] !== undefined) continue;
    const origin = session.environment.origins.get(envKey(alias));
    setEnv(session, name, process.env[alias] ?? "", `through ${alias}${origin ? `, ${origin}` : ""}`);
  }
}

function readProfile(session: Session): string | undefined {
  const { app, flags } = session;
  if (!app.manifest.profiles) return undefined;
  const variable = envName(app.manifest.name, "PROFILE");
  const profile = flags.profile ?? (process.env[variable] || undefined);
  if (profile === undefined) return undefined;
  if (/^\w[\w-]{0,63}$/.test(profile)) {
    // Setting the variable keeps spawnSelf and git-style executables in the profile.
    saveOldValue(session, variable);
    process.env[variable] = profile;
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
  saveOldValue(session, "PATH");
  process.env.PATH = [process.env.PATH, ...missing].filter(Boolean).join(PATH_DELIMITER);
}

function setEnv(session: Session, name: string, value: string, origin: string): void {
  saveOldValue(session, name);
  process.env[name] = value;
  session.environment.origins.set(envKey(name), origin);
}

function saveOldValue({ environment: { replaced } }: Session, name: string): void {
  syncEnvToBunSpawn();
  if (!replaced.has(name)) replaced.set(name, process.env[name]);
}
