import { accessSync, constants, existsSync } from "node:fs";
import { dirname } from "node:path";
import { type ConfigReport, effectiveValues, readConfig } from "../config/effective-values.ts";
import { findConfigFiles } from "../config/find-files.ts";
import { ConfigKeyIndex } from "../config/key-index.ts";
import { defineCommand } from "../define/command.ts";
import { attempt, messageOf } from "../errors.ts";
import { paintFor } from "../host/output/terminal.ts";
import { build } from "../host/process/build-info.ts";
import { launchedFile } from "../host/process/runtime.ts";
import { findShadowing } from "../install/path-shadow.ts";
import { type PluginStatus, statusLines } from "../plugins/status-lines.ts";
import { type DotenvReport, type Session, sessionOf, type VariableStatus } from "../program/session.ts";

const STATUS_LABELS: Record<VariableStatus, string> = {
  set: "sets",
  overridden: "loses to a stronger source for",
  unsafe: "dropped, as it could pick code to run or a host to trust:",
  unlisted: "dropped, as the app does not list it:",
};

export default defineCommand({
  async run(context) {
    const { paths, runtime } = context;
    const session = sessionOf(context);
    const { name, version } = session.app.manifest;
    const executable = launchedFile();
    const shadowedBy = findShadowing(name, executable);
    const problems = [
      ...Object.entries(paths).flatMap(([kind, folder]) =>
        isWritable(folder) ? [] : [`the ${kind} folder ${folder} cannot be written`],
      ),
      ...session.environment.files.flatMap(({ file, problem }) => (problem ? [`${file} is ignored: ${problem}`] : [])),
      ...(shadowedBy ? [`typing "${name}" runs ${shadowedBy}, which comes first on PATH`] : []),
    ];
    const plugins = await examinePlugins(session).catch((error: unknown): PluginStatus[] => {
      problems.push(messageOf(error));
      return [];
    });
    problems.push(
      ...plugins.flatMap(({ name: plugin, problem }) => (problem ? [`${plugin} is broken: ${problem}`] : [])),
    );
    const config = await examineConfig(session);
    problems.push(...(config?.problems ?? []));
    const program = { name, version, executable, target: build?.target, runtime, profile: session.profile, paths };
    return { ...program, dotenv: session.environment.files, config: config?.files, plugins, shadowedBy, problems };
  },
  print({ name, version, executable, runtime, profile, paths, dotenv, config, plugins, problems }, context) {
    const paint = paintFor(1);
    const section = (title: string, lines: readonly string[]): void => {
      console.log([paint("bold", title), ...(lines.length > 0 ? lines : ["none"])].join("\n  "));
    };
    const row = ([label, value]: readonly [string, string]): string => `${label.padEnd(8)} ${value}`;
    const facts = {
      launch: runtime.launch,
      runtime: `${runtime.name} ${runtime.version}, ${runtime.platform} ${runtime.arch}`,
      file: executable,
    };
    section(`${name} ${version}`, Object.entries({ ...facts, ...(profile && { profile }) }).map(row));
    section("\nFolders", Object.entries(paths).map(row));
    section("\nDotenv files", dotenv.flatMap(dotenvLines));
    const configFiles = config?.map(({ layer, file }) => row([layer, file]));
    if (configFiles) section("\nConfig files", configFiles);
    if (sessionOf(context).app.manifest.builtins?.includes("plugins"))
      section("\nPlugins", plugins.flatMap(statusLines));
    section(
      "\nProblems",
      problems.map((problem) => paint("yellow", problem)),
    );
  },
});

async function examinePlugins(session: Session): Promise<PluginStatus[]> {
  if (!session.app.manifest.builtins?.includes("plugins")) return [];
  return (await import("../plugins/status.ts")).pluginStatuses(session, { load: true });
}

/** Returns undefined for an app with no settings, which may use config.json for something else. */
async function examineConfig(session: Session): Promise<Pick<ConfigReport, "files" | "problems"> | undefined> {
  if (findConfigFiles(session).length === 0) return undefined;
  const index = new ConfigKeyIndex(session, true);
  if ((await index.all()).length === 0) return undefined;
  const report = await readConfig(session, index);
  const wrong = (await effectiveValues(session, index, report)).flatMap(({ problem }) => problem ?? []);
  return { files: report.files, problems: [...report.problems, ...wrong] };
}

// Only names are shown, since a value may be a secret.
function dotenvLines({ file, variables }: DotenvReport): string[] {
  const lines = Object.entries(STATUS_LABELS).flatMap(([status, words]) => {
    const names = Object.keys(variables).filter((name) => variables[name] === status);
    return names.length > 0 ? [`  ${words} ${names.join(", ")}`] : [];
  });
  return [file, ...lines];
}

function isWritable(folder: string): boolean {
  if (!existsSync(folder) && dirname(folder) !== folder) return isWritable(dirname(folder));
  return attempt(() => accessSync(`${folder}/.`, constants.W_OK) ?? true) ?? false;
}
