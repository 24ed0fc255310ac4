import { join } from "node:path";
import type { BuildInfo } from "../host/build-info.ts";
import { UNPACKED } from "../host/unpacked.ts";
import { type AddonTarget, type FileTree, fitAddons } from "./addons.ts";
import { planAppFiles, type UnpackPlan } from "./app-files.ts";
import { findAssets } from "./assets.ts";
import type { BundleInput } from "./bundler.ts";
import { planExistingFiles } from "./existing-files.ts";
import { generateModules } from "./generated-modules.ts";
import { type Inspection, inspectProject } from "./inspect.ts";
import { bundleWorker, embedArchive, embedAssets, readTree, wayUp, writeFolder } from "./payload.ts";
import type { Project } from "./project.ts";
import { FOLDER_FUNCTION } from "./relocate.ts";
import type { Toolchain } from "./sdk.ts";
import { type Survey, surveyApp } from "./survey.ts";

/** A project that has been read, and is ready to be built for any target. */
export interface PreparedApp {
  readonly project: Project;
  readonly inspection: Inspection;
  readonly toolchain: Toolchain;
  readonly assets: FileTree;
  readonly releaseUrl: string | undefined;
  /** Bun and Node resolve imports differently, so each gets its own analysis. */
  analyse(runtime: "bun" | "node"): Promise<Analysis>;
}

export interface Analysis {
  readonly input: BundleInput;
  readonly entry: string;
  readonly survey: Survey | undefined;
  readonly plan: UnpackPlan | undefined;
}

interface PrepareOptions {
  readonly out: string;
  readonly releaseUrl?: string | undefined;
}

export async function prepareApp(
  project: Project,
  toolchain: Toolchain,
  { out, releaseUrl }: PrepareOptions,
): Promise<PreparedApp> {
  const assets = findAssets(project);
  const inspection = await inspectProject(project, toolchain);
  const analyses = new Map<string, Promise<Analysis>>();
  const analyse = async (runtime: "bun" | "node"): Promise<Analysis> => {
    const { input, entry } = generateModules(project, inspection, toolchain.sdk, runtime);
    if (project.bin) return { input, entry, survey: undefined, plan: planExistingFiles(project, assets, out) };
    const survey = await surveyApp(project, input, entry, runtime);
    const plan = planAppFiles(project, survey, assets);
    if (!plan) return { input, entry, survey, plan };
    const unpacker = JSON.stringify(join(input.runtimeBase, "src/host/unpacked.ts"));
    const prelude = `import { unpackedFolder } from ${unpacker};\n${FOLDER_FUNCTION} = unpackedFolder;\n`;
    return {
      input: { ...input, plugins: plan.plugins, files: { ...input.files, [entry]: prelude + input.files[entry] } },
      entry,
      survey,
      plan,
    };
  };
  return {
    project,
    inspection,
    toolchain,
    assets,
    releaseUrl,
    analyse(runtime) {
      const key = project.bin ? "any" : runtime;
      if (!analyses.has(key)) analyses.set(key, analyse(runtime));
      return analyses.get(key) as Promise<Analysis>;
    },
  };
}

/** Puts the files that one target embeds into `staging`, and returns the bundler's input for that target. */
export async function stageTarget(
  app: PreparedApp,
  target: AddonTarget | undefined,
  staging: string,
  trimmed = false,
): Promise<Analysis> {
  const runtime = target?.runtime ?? "node";
  const analysis = await app.analyse(runtime);
  const { input, plan } = analysis;
  const info: Omit<BuildInfo, "folder"> = {
    name: app.inspection.manifest.name,
    target: target?.name ?? "js",
    kind: target?.runtime ?? "js",
    assets: embedAssets(app.project.bin ? new Map() : app.assets, staging),
    trimmed,
    releaseUrl: app.releaseUrl,
    publicKey: app.project.settings.publicKey,
  };
  const withInfo = (facts: Omit<BuildInfo, "folder">, wayToChunks = ""): BundleInput => {
    const folder = target ? '""' : `import.meta.dirname + ${JSON.stringify(wayToChunks)}`;
    const module = `export const build = { folder: ${folder}, ${JSON.stringify(facts).slice(1)};`;
    return { ...input, files: { ...input.files, [join(input.runtimeBase, "src/host/build-info.ts")]: module } };
  };
  if (!plan) return { ...analysis, input: withInfo(info) };

  const files = readTree(target ? fitAddons(plan.tree, plan.packages, target) : plan.tree);
  for (const [path, source] of plan.workers)
    files.push(await bundleWorker(withInfo(info, `/${wayUp(path)}/..`), path, source, runtime));
  if (!target) writeFolder(files, join(staging, UNPACKED));
  return { ...analysis, input: withInfo(target ? { ...info, unpacked: embedArchive(files, staging) } : info) };
}
