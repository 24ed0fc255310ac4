import { checkArguments, checkOptions } from "../define/check-values.ts";
import { isCommandName } from "../define/names.ts";
import { checkShape, isRecord, type Refuse, type Rule, refuser, type Shape } from "../define/shape.ts";
import { attempt, CliError } from "../errors.ts";
import { readJsonFile } from "../host/files/json-file.ts";
import { fs, path } from "../host/process/node-builtins.ts";
import type { AppManifest } from "../program/app.ts";
import { PACKAGE_NAME } from "../text/specifiers.ts";
import { pluginsFolder } from "./paths.ts";
import type { PluginManifest, PluginRecord } from "./plugin-index.ts";

const COMMAND_LIMIT = 1000;
const MODULE: Rule = [
  'a path inside the package, such as "./hello.js"',
  (file) => typeof file === "string" && file !== "" && !/^([\\/]|[A-Za-z]:)|(^|[\\/])\.\.([\\/]|$)/.test(file),
];
const MANIFEST: Shape = { host: "string", requires: "string", commands: "object", hooks: "object" };
const COMMAND: Shape = {
  module: MODULE,
  description: "string",
  hidden: "boolean",
  deprecated: "line",
  section: "line",
  args: "object",
  options: "object",
};

export function packageFolder(plugin: PluginRecord, data: string): string {
  return path().resolve(pluginsFolder(data), plugin.folder);
}

/** Reads and checks the manifest of the plugin in `folder`. Errors name `source`. */
export function readPluginManifest(
  folder: string,
  host: string,
  source: string = path().join(folder, "package.json"),
): PluginManifest {
  const refuse: Refuse = refuser(source);
  const json = readJsonFile(path().join(folder, "package.json")) ?? refuse("no such file");
  const { name, version = "0.0.0", bootline } = json;
  if (typeof name !== "string" || !PACKAGE_NAME.test(name)) refuse('"name" must be a package name');
  if (typeof version !== "string") refuse('"version" must be a string');
  if (bootline === undefined) refuse(`it has no "bootline" key, so it is not a plugin for ${host}`);
  checkShape(bootline, MANIFEST, '"bootline"', refuse);
  const { host: wanted, requires, commands = {}, hooks } = bootline as Partial<PluginManifest> & { host?: string };
  if (wanted !== host)
    refuse(wanted ? `it is a plugin for ${wanted}, not for ${host}` : `"bootline" needs "host": "${host}"`);
  checkShape(hooks ?? {}, { before: MODULE, after: MODULE }, '"bootline.hooks"', refuse);
  if (Object.keys(commands).length > COMMAND_LIMIT) refuse(`a plugin may have at most ${COMMAND_LIMIT} commands`);
  for (const [words, command] of Object.entries(commands)) {
    if (words.startsWith("_") || !words.split(" ").every(isCommandName))
      refuse(`"${words}" cannot be a command's name`);
    checkShape(command, COMMAND, `command "${words}"`, refuse);
    if (!isRecord(command) || !command.module) refuse(`command "${words}" has no "module"`);
    checkArguments(command.args ?? {}, refuse);
    checkOptions(command.options ?? {}, [], refuse);
  }
  return { name, version, requires, commands, hooks };
}

function modulesOf({ commands, hooks }: PluginManifest): string[] {
  return [...Object.values(commands).map(({ module }) => module), ...Object.values(hooks ?? {})];
}

export function checkModulesExist(plugin: PluginManifest, folder: string): void {
  const missing = modulesOf(plugin).find((module) => !fs().existsSync(path().join(folder, module)));
  if (missing) throw new CliError(`plugin ${plugin.name} has no file ${missing}, which its package.json names`);
}

export async function checkHostVersion(
  { name, requires }: Pick<PluginManifest, "name" | "requires">,
  host: AppManifest,
): Promise<void> {
  if (requires === undefined) return;
  const { satisfies, validRange } = await import("../vendor/semver.ts");
  if (validRange(requires) === null)
    throw new CliError(`plugin ${name}: "requires" is not a semver range: "${requires}"`);
  if (satisfies(host.version, requires, { includePrerelease: true })) return;
  throw new CliError(`plugin ${name} needs ${host.name} ${requires}, but this is ${host.version}`, {
    hint: `Use a version of the plugin or of ${host.name} that fits.`,
  });
}

/** A linked plugin is under development, so its manifest is read afresh. If that fails, the indexed manifest is used. */
export function refreshLink(plugin: PluginRecord, host: string): PluginRecord {
  const fresh = plugin.spec === undefined && attempt(() => readPluginManifest(plugin.folder, host));
  return fresh ? { ...plugin, ...fresh, name: plugin.name } : plugin;
}
