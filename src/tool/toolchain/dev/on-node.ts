import { chmodSync } from "node:fs";
import { join } from "node:path";
import { CliError } from "../../../runtime/errors.ts";
import { removeQuietly } from "../../../runtime/host/files/staging.ts";
import { jsBackend } from "../backends/js.ts";
import { prepareApp } from "../build.ts";
import { chooseNode } from "../download/node.ts";
import { stageTarget } from "../embed/staging-area.ts";
import type { AppProject, Project } from "../read/project.ts";
import type { Toolchain } from "../sdk.ts";
import { nativeTarget } from "../targets.ts";

/** Node cannot run all that Bun can from source, such as JSX and path aliases. So Node gets a bundle, made in `staging`. */
export async function bundleForNode(
  project: AppProject,
  toolchain: Toolchain,
  staging: string,
): Promise<{ script: string; sources: readonly string[] }> {
  const app = await prepareApp(project, toolchain, { out: join(project.root, "dist") });
  const backend = jsBackend(app, staging, true);
  removeQuietly(backend.folder);
  const analysis = await app.analyse("node");
  const { path } = await backend.compile(await stageTarget(app, analysis, backend));
  return { script: join(path, `${app.inspection.manifest.name}.js`), sources: analysis.sources };
}

export async function embeddedNode(project: Project, toolchain: Toolchain): Promise<string> {
  const { file, version } = await chooseNode(nativeTarget("node"), project, toolchain);
  if (!file)
    throw new CliError(`there is no node on PATH, and the npm registry has no Node ${version} for this machine`);
  chmodSync(file, 0o755);
  return file;
}
