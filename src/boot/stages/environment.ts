import { usageError } from "../../define/cli-error.ts";
import { variableName } from "../../define/names.ts";
import { judgeVariables } from "../../dotenv/filter.ts";
import { absolutePath, inFolder, isSamePath } from "../../host/files/paths.ts";
import { readRegularFile, readToEnd, reasonOf } from "../../host/files/read-write.ts";
import { disableColor } from "../../host/output/terminal.ts";
import {
  PATH_DELIMITER,
  pathFolders,
  runtimeLoadsDotenv,
  shareChangedVariables,
  variableKey,
} from "../../host/process/env.ts";
import { workingDirectory } from "../../host/process/runtime.ts";
import { recordedSpec } from "../../program/load.ts";
import { bareRequest, type RunFlags, readRunFlags } from "../../program/route.ts";
import { type DotenvReport, pathsOf } from "../../program/session.ts";
import type { CommandSpec } from "../../program/spec.ts";
import type { Run } from "../run/state.ts";

const DOTENV_LIMIT = 2 ** 20;

/** Fills `process.env` from the dotenv files, strongest first, and applies aliases and PATH. */
export async function loadEnvironment(run: Run): Promise<void> {
  // Homebrew asks for the completion script inside a sandbox.
  if (bareRequest(run.words) || (run.route.entry.owner === "builtin" && run.route.entry.path === "completion")) return;
  // Most Tabs are answered from the manifest. The others load it when they know the words that are being completed.
  if (run.words[0] === "__complete") return;
  if (run.flags.help && (await isRecordedHelp(run))) return;
  if (!globalThis.BOOTLINE_BUN && run.ownsProcess && runtimeLoadsDotenv())
    (await import("../../dotenv/undo-bun-dotenv.ts")).undoRuntimeDotenv();
  if (run.flags.dotenv !== undefined || run.flags.profile !== undefined) {
    const spec = run.route.unmatched === undefined ? await recordedSpec(run.route.entry) : undefined;
    if (spec) run.flags = readRunFlags(run.route, spec);
  }
  await applyLayers(run);
}

/** Whether the words ask only for a page that the build recorded, on which no variable of a file has any bearing. */
async function isRecordedHelp({ route }: Run): Promise<boolean> {
  if (route.entry.isGroup || route.leading.length + route.trailing.length !== (route.viaHelp ? 0 : 1)) return false;
  const spec = await route.entry.recorded?.();
  return spec !== undefined && !spec.foreign && readRunFlags(route, spec).help;
}

/** Reads the built-in flags again now that the command's own options are known, and acts on them. */
export async function settleFlags(run: Run, spec: CommandSpec): Promise<RunFlags> {
  const guessed = run.flags;
  const flags = readRunFlags(run.route, spec);
  run.flags = flags;
  if (flags.dotenv !== guessed.dotenv || flags.profile !== guessed.profile) {
    for (const [name, value] of run.replacedVariables) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
    await applyLayers(run);
  }
  if (run.flagFault) throw run.flagFault;
  if (flags.noColor) disableColor();
  for (const { file, variables, problem } of run.environment.files) {
    if (problem) run.output.warn(`ignoring ${file}: ${problem}`);
    const dropped = flags.verbose ? Object.keys(variables).filter((name) => variables[name]?.startsWith("un")) : [];
    if (dropped.length > 0) run.output.write(2, `debug: ${file} may not set ${dropped.join(", ")}\n`);
  }
  return flags;
}

async function applyLayers(run: Run): Promise<void> {
  const { manifest } = run.app;
  const { dotenv } = run.flags;
  run.flagFault = undefined;
  run.environment = { files: [], origins: new Map() };
  applyAliases(run);

  if (dotenv !== undefined) await applyFile(run, dotenv, "dotenv");
  // Only what the user chose may move the app's folders, so they are fixed before the other files are read.
  run.profile = readProfile(run);
  run.paths = undefined;
  const configFile = inFolder(pathsOf(run).config, ".env");

  const folder = workingDirectory();
  const workspaceFile = folder && inFolder(folder, ".env");
  const wantsWorkspace = manifest.env?.workspace !== false && !installsCode(run);
  if (workspaceFile && wantsWorkspace && workspaceFile !== configFile) await applyFile(run, workspaceFile, "workspace");
  await applyFile(run, configFile, "config");
  if (manifest.env?.path?.length) appendToPath(run, manifest.env.path);
}

function installsCode({ route }: Run): boolean {
  return route.entry.owner === "builtin" && /^(update|plugins|__)/.test(route.entry.path);
}

async function applyFile(run: Run, file: string, layer: DotenvReport["layer"]): Promise<void> {
  try {
    // A file that the user names may be a pipe. One that is merely found is never waited for.
    const bytes =
      layer === "dotenv" ? readToEnd(absolutePath(file), DOTENV_LIMIT) : readRegularFile(file, DOTENV_LIMIT);
    if (!bytes) return;
    const { values, variables } = await judgeVariables(bytes, layer === "workspace", run.app.manifest);
    for (const [name, value] of values) setVariable(run, name, value, `set in ${file}`);
    run.environment.files.push({ file, layer, variables });
    applyAliases(run);
  } catch (error) {
    if (layer === "dotenv") run.flagFault = usageError(`cannot read the --dotenv file "${file}": ${reasonOf(error)}`);
    else run.environment.files.push({ file, layer, variables: {}, problem: reasonOf(error) });
  }
}

// Done after each layer, so that an alias in a stronger layer beats the real name in a weaker one.
function applyAliases(run: Run): void {
  for (const [name, aliases] of Object.entries(run.app.manifest.env?.aliases ?? {})) {
    const alias = aliases.find((candidate) => process.env[candidate] !== undefined);
    if (!alias || process.env[name] !== undefined) continue;
    const origin = run.environment.origins.get(variableKey(alias));
    setVariable(run, name, process.env[alias] ?? "", `through ${alias}${origin ? `, ${origin}` : ""}`);
  }
}

function readProfile(run: Run): string | undefined {
  const { app, flags } = run;
  if (!app.manifest.profiles) return undefined;
  const variable = variableName(app.manifest.name, "PROFILE");
  const profile = flags.profile ?? (process.env[variable] || undefined);
  if (profile === undefined) return undefined;
  if (/^\w[\w-]{0,63}$/.test(profile)) {
    // So that spawnSelf and git-style executables stay in the profile.
    remember(run, variable);
    process.env[variable] = profile;
    return profile;
  }
  const source = flags.profile === undefined ? variable : "--profile";
  run.flagFault = usageError(
    `invalid value "${profile}" for ${source}: use up to 64 letters, digits, dashes or underscores`,
  );
  return undefined;
}

function appendToPath(run: Run, folders: readonly string[]): void {
  const missing: string[] = [];
  for (const folder of folders.map(absolutePath)) {
    if (![...pathFolders(), ...missing].some((present) => isSamePath(present, folder))) missing.push(folder);
  }
  if (missing.length === 0) return;
  remember(run, "PATH");
  process.env.PATH = [process.env.PATH, ...missing].filter(Boolean).join(PATH_DELIMITER);
}

function setVariable(run: Run, name: string, value: string, origin: string): void {
  remember(run, name);
  process.env[name] = value;
  run.environment.origins.set(variableKey(name), origin);
}

function remember({ replacedVariables }: Run, name: string): void {
  shareChangedVariables();
  if (!replacedVariables.has(name)) replacedVariables.set(name, process.env[name]);
}
