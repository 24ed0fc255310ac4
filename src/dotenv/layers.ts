import { variableName } from "../define/names.ts";
import { reasonOf, usageError } from "../errors.ts";
import { absolutePath, inFolder, isSamePath } from "../host/files/paths.ts";
import { readRegularFile, readToEnd } from "../host/files/read-write.ts";
import { PATH_DELIMITER, pathFolders, shareChangedVariables, variableKey } from "../host/process/env.ts";
import { workingDirectory } from "../host/process/runtime.ts";
import { builtinRowOf } from "../program/builtin-table.ts";
import type { DotenvReport, Session } from "../program/session.ts";
import { emptyEnvironment, pathsOf } from "../program/session.ts";
import { judgeVariables } from "./filter.ts";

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
  // Only what the user chose may move the app's folders, so they are fixed before the other files are read.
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
    // A file that the user names may be a pipe. One that is merely found is never waited for.
    const bytes =
      layer === "dotenv" ? readToEnd(absolutePath(file), DOTENV_LIMIT) : readRegularFile(file, DOTENV_LIMIT);
    if (!bytes) return;
    const { values, variables } = await judgeVariables(bytes, layer === "workspace", session.app.manifest);
    for (const [name, value] of values) setVariable(session, name, value, `set in ${file}`);
    session.environment.files.push({ file, layer, variables });
    applyAliases(session);
  } catch (error) {
    if (layer === "dotenv")
      session.environment.flagError = usageError(`cannot read the --dotenv file "${file}": ${reasonOf(error)}`);
    else session.environment.files.push({ file, layer, variables: {}, problem: reasonOf(error) });
  }
}

// Done after each layer, so that an alias in a stronger layer beats the real name in a weaker one.
function applyAliases(session: Session): void {
  for (const [name, aliases] of Object.entries(session.app.manifest.env?.aliases ?? {})) {
    const alias = aliases.find((candidate) => process.env[candidate] !== undefined);
    if (!alias || process.env[name] !== undefined) continue;
    const origin = session.environment.origins.get(variableKey(alias));
    setVariable(session, name, process.env[alias] ?? "", `through ${alias}${origin ? `, ${origin}` : ""}`);
  }
}

function readProfile(session: Session): string | undefined {
  const { app, flags } = session;
  if (!app.manifest.profiles) return undefined;
  const variable = variableName(app.manifest.name, "PROFILE");
  const profile = flags.profile ?? (process.env[variable] || undefined);
  if (profile === undefined) return undefined;
  if (/^\w[\w-]{0,63}$/.test(profile)) {
    // So that spawnSelf and git-style executables stay in the profile.
    remember(session, variable);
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
  remember(session, "PATH");
  process.env.PATH = [process.env.PATH, ...missing].filter(Boolean).join(PATH_DELIMITER);
}

function setVariable(session: Session, name: string, value: string, origin: string): void {
  remember(session, name);
  process.env[name] = value;
  session.environment.origins.set(variableKey(name), origin);
}

function remember({ environment: { replaced } }: Session, name: string): void {
  shareChangedVariables();
  if (!replaced.has(name)) replaced.set(name, process.env[name]);
}
