import { chmodSync } from "node:fs";
import { join } from "node:path";
import { CliError } from "../../define/cli-error.ts";
import { removeQuietly } from "../../host/files/staging.ts";
import { withVariables } from "../../host/process/env.ts";
import { findOnPath } from "../../host/system/programs.ts";
import { jsBackend } from "../backends/js.ts";
import { prepareApp } from "../build.ts";
import { chooseNode } from "../download/node.ts";
import { stageTarget } from "../embed/stage.ts";
import type { Project } from "../read/project.ts";
import type { Toolchain } from "../sdk.ts";
import { nativeTarget } from "../targets.ts";
import type { DevSettings, Start } from "./start.ts";

/** Node cannot run all that Bun can from source, such as JSX and path aliases. So it gets a bundle, made in `staging`. */
export async function startOnNode(
  project: Project,
  toolchain: Toolchain,
  { inspect, env: more }: DevSettings,
  staging: string,
): Promise<Start> {
  const file = findOnPath("node")[0] ?? (await embeddedNode(project, toolchain));
  const env = withVariables(process.env, more);
  const debug = inspect === undefined ? [] : [`--inspect-wait=${inspect || "127.0.0.1:9229"}`];
  const flags = [...debug, ...(project.settings.execArgv?.node ?? [])];
  if (project.bin) return { file, args: [...flags, "--", project.entry], env, sources: [] };

  const app = await prepareApp(project, toolchain, { out: join(project.root, "dist") });
  const backend = jsBackend(app, staging, true);
  removeQuietly(backend.folder);
  const analysis = await app.analyse("node");
  const { path } = await backend.compile(await stageTarget(app, analysis, backend));
  const sources = [...(analysis.survey?.graph.modules.keys() ?? [])];
  return { file, args: [...flags, "--", join(path, `${app.inspection.manifest.name}.js`)], env, sources };
}

async function embeddedNode(project: Project, toolchain: Toolchain): Promise<string> {
  const { file, version } = await chooseNode(nativeTarget("node"), project, toolchain);
  if (!file)
    throw new CliError(`there is no node on PATH, and the npm registry has no Node ${version} for this machine`);
  chmodSync(file, 0o755);
  return file;
}
