import { usageError } from "../../define/cli-error.ts";
import { variableName } from "../../define/names.ts";
import { absolutePath, inFolder } from "../../host/files/paths.ts";
import { readRegularFile, readToEnd, reasonOf } from "../../host/files/read-write.ts";
import { workingDirectory } from "../../host/launch/how-launched.ts";
import {
  isSameFolder,
  PATH_DELIMITER,
  pathFolders,
  runtimeLoadsDotenv,
  shareChangedVariables,
  undoRuntimeDotenv,
  variableKey,
} from "../../host/launch/variables.ts";
import { traceChunk } from "../../host/output/stage-trace.ts";
import { warn, write } from "../../host/output/standard-streams.ts";
import { disableColor } from "../../host/output/terminal.ts";
import { recordedSpec } from "../../program/load.ts";
import { bareRequest, type RunFlags, readRunFlags } from "../../program/route.ts";
import { type DotenvReport, pathsOf, type Session } from "../../program/session.ts";
import type { CommandSpec } from "../../program/spec.ts";

const DOTENV_LIMIT = 2 ** 20;

/** What this stage changed, so that it can be taken back. */
const replaced = new Map<string, string | undefined>();
/** A fault of --dotenv or --profile. It counts once it is sure that the flag is not the command's own. */
let flagFault: Error | undefined;

/** Fills `process.env` from the dotenv files, strongest first, and applies aliases and PATH. */
export async function loadEnvironment(session: Session): Promise<void> {
  // Homebrew asks for the completion script inside a sandbox.
  if (
    bareRequest(session.words) ||
    (session.route.entry.owner === "builtin" && session.route.entry.path === "completion")
  )
    return;
  // Most Tabs are answered from the manifest. The others load it when they know the words that are being completed.
  if (session.words[0] === "__complete") return;
  if (session.flags.help && (await isRecordedHelp(session))) return;
  if (runtimeLoadsDotenv()) await undoRuntimeDotenv();
  if (session.flags.dotenv !== undefined || session.flags.profile !== undefined) {
    const spec = session.route.unmatched === undefined ? await recordedSpec(session.route.entry) : undefined;
    if (spec) session.flags = readRunFlags(session.route, session.app.manifest, spec);
  }
  await applyLayers(session);
}

/** Whether the words ask only for a page that the build recorded, on which no variable of a file has any bearing. */
async function isRecordedHelp({ route, app }: Session): Promise<boolean> {
  if (route.entry.isGroup || route.leading.length + route.trailing.length !== (route.viaHelp ? 0 : 1)) return false;
  const spec = await route.entry.recorded?.();
  return spec !== undefined && !spec.foreign && readRunFlags(route, app.manifest, spec).help;
}

/** Reads the built-in flags again now that the command's own options are known, and acts on them. */
export async function settleFlags(session: Session, spec: CommandSpec): Promise<RunFlags> {
  const guessed = session.flags;
  const flags = readRunFlags(session.route, session.app.manifest, spec);
  session.flags = flags;
  if (flags.dotenv !== guessed.dotenv || flags.profile !== guessed.profile) {
    for (const [name, value] of replaced) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
    await applyLayers(session);
  }
  if (flagFault) throw flagFault;
  if (flags.noColor) disableColor();
  for (const { file, variables, problem } of session.environment.files) {
    if (problem) warn(`ignoring ${file}: ${problem}`);
    const dropped = flags.verbose ? Object.keys(variables).filter((name) => variables[name]?.startsWith("un")) : [];
    if (dropped.length > 0) write(2, `debug: ${file} may not set ${dropped.join(", ")}\n`);
  }
  return flags;
}

async function applyLayers(session: Session): Promise<void> {
  const { manifest } = session.app;
  const { dotenv } = session.flags;
  flagFault = undefined;
  session.environment = { files: [], origins: new Map() };
  applyAliases(session);

  if (dotenv !== undefined) await applyFile(session, dotenv, "dotenv");
  // Only what the user chose may move the app's folders, so they are fixed before the other files are read.
  session.profile = readProfile(session);
  session.paths = undefined;
  const configFile = inFolder(pathsOf(session).config, ".env");

  const folder = workingDirectory();
  const workspaceFile = folder && inFolder(folder, ".env");
  const wantsWorkspace = manifest.env?.workspace !== false && !installsCode(session);
  if (workspaceFile && wantsWorkspace && workspaceFile !== configFile)
    await applyFile(session, workspaceFile, "workspace");
  await applyFile(session, configFile, "config");
  if (manifest.env?.path?.length) appendToPath(manifest.env.path);
}

function installsCode({ route }: Session): boolean {
  return route.entry.owner === "builtin" && /^(update|plugins|__)/.test(route.entry.path);
}

async function applyFile(session: Session, file: string, layer: DotenvReport["layer"]): Promise<void> {
  try {
    // A file that the user names may be a pipe. One that is merely found is never waited for.
    const bytes =
      layer === "dotenv" ? readToEnd(absolutePath(file), DOTENV_LIMIT) : readRegularFile(file, DOTENV_LIMIT);
    if (!bytes) return;
    traceChunk("dotenv");
    const { judgeVariables } = await import("../../config/dotenv-file.ts");
    const { values, variables } = judgeVariables(bytes, layer === "workspace", session.app.manifest);
    for (const [name, value] of values) setVariable(session, name, value, `set in ${file}`);
    session.environment.files.push({ file, layer, variables });
    applyAliases(session);
  } catch (error) {
    if (layer === "dotenv") flagFault = usageError(`cannot read the --dotenv file "${file}": ${reasonOf(error)}`);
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

function readProfile({ app, flags }: Session): string | undefined {
  if (!app.manifest.profiles) return undefined;
  const variable = variableName(app.manifest.name, "PROFILE");
  const profile = flags.profile ?? (process.env[variable] || undefined);
  if (profile === undefined) return undefined;
  if (/^\w[\w-]{0,63}$/.test(profile)) {
    // So that spawnSelf and git-style executables stay in the profile.
    remember(variable);
    process.env[variable] = profile;
    return profile;
  }
  const source = flags.profile === undefined ? variable : "--profile";
  flagFault = usageError(
    `invalid value "${profile}" for ${source}: use up to 64 letters, digits, dashes or underscores`,
  );
  return undefined;
}

function appendToPath(folders: readonly string[]): void {
  const missing: string[] = [];
  for (const folder of folders.map(absolutePath)) {
    if (![...pathFolders(), ...missing].some((present) => isSameFolder(present, folder))) missing.push(folder);
  }
  if (missing.length === 0) return;
  remember("PATH");
  process.env.PATH = [process.env.PATH, ...missing].filter(Boolean).join(PATH_DELIMITER);
}

function setVariable(session: Session, name: string, value: string, origin: string): void {
  remember(name);
  process.env[name] = value;
  session.environment.origins.set(variableKey(name), origin);
}

function remember(name: string): void {
  shareChangedVariables();
  if (!replaced.has(name)) replaced.set(name, process.env[name]);
}
