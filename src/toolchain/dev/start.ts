import { join } from "node:path";
import { writeIfChanged } from "../../host/files/json-file.ts";
import type { Env } from "../../host/process/env.ts";
import { withVariables } from "../../host/process/env.ts";
import { ownBun } from "../../host/system/package-manager.ts";
import { isInternal } from "../../program/catalog.ts";
import { entryModules, helpData } from "../generate/entry-module.ts";
import { pathFrom } from "../paths.ts";
import { sourceFlags } from "../read/definitions.ts";
import type { Project } from "../read/project.ts";
import type { Toolchain } from "../sdk.ts";
import { devFolder, readDefinitions } from "./definitions-cache.ts";

/** What starts the app from its sources. Its own words come last. */
export interface Start {
  readonly file: string;
  readonly args: readonly string[];
  readonly env: Env;
  /** The files that are known to make up the app. */
  readonly sources: readonly string[];
}

export interface DevSettings {
  /** Where to wait for a debugger; empty for the runtime's usual address. */
  readonly inspect?: string | undefined;
  /** More variables for the app. */
  readonly env: Env;
}

/** On the Bun that bootline carries. */
export async function startOnBun(
  project: Project,
  toolchain: Toolchain,
  { inspect, env: more }: DevSettings,
): Promise<Start> {
  const { file, env } = ownBun(withVariables(process.env, more));
  const debug = inspect === undefined ? [] : [`--inspect-wait=${inspect || "127.0.0.1:6499/"}`];
  const flags = [...debug, ...(await sourceFlags(project, toolchain.sdk)), ...(project.settings.execArgv?.bun ?? [])];
  if (project.bin) return { file, args: [...flags, project.entry, "--"], env, sources: [] };

  const inspection = await readDefinitions(project, toolchain);
  const commands = inspection.commands.filter(({ path }) => !isInternal(path));
  const entry = join(devFolder(project), "dev.mjs");
  const modules = entryModules({ ...inspection, commands }, entry, {
    runtime: (path) => join(toolchain.sdk, path),
    project: (path) => join(project.root, path),
    cli: pathFrom(project.root, project.entry),
    help: `Promise.resolve(${JSON.stringify(helpData({ ...inspection, commands }))})`,
  });
  for (const [path, code] of Object.entries(modules)) writeIfChanged(path, code);
  return { file, args: [...flags, entry, "--"], env, sources: inspection.loaded ?? [] };
}
