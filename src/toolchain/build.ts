import { resolve } from "node:path";
import { isCliError, messageOf } from "../define/cli-error.ts";
import { withProgress } from "../host/output/progress.ts";
import type { Backend } from "./backends/backend.ts";
import { bunBackend } from "./backends/bun.ts";
import { jsBackend } from "./backends/js.ts";
import { nodeBackend } from "./backends/node.ts";
import { checkBuild } from "./check/checks.ts";
import { type BunFit, checkBunFit } from "./compat/bun.ts";
import { leftOutWarnings } from "./compat/left-out.ts";
import { shippedScripts } from "./compat/shipped-scripts.ts";
import { stageTarget } from "./embed/stage.ts";
import { generateModules } from "./generate/modules.ts";
import { planAppFiles } from "./layout/app-files.ts";
import { findAssets } from "./layout/assets.ts";
import { outputFolders, planExistingFiles } from "./layout/existing-cli-files.ts";
import { importedPaths, linkBundle } from "./link/link-bundle.ts";
import { moveIntoPlace, outputPath, refuseOthersFiles, withStaging } from "./output-folder.ts";
import { type Analysis, type PreparedApp, remembering } from "./prepare/prepared-app.ts";
import { inspectProject } from "./read/definitions.ts";
import { installedName } from "./read/packages.ts";
import type { Project } from "./read/project.ts";
import { foreignSettings, tsconfigOverride } from "./read/tsconfig.ts";
import { type Built, describeOutput, type Failed, isBuilt, warnAfterBuilding } from "./results.ts";
import type { Toolchain } from "./sdk.ts";
import type { Target } from "./targets.ts";
import { surveyApp } from "./trace/partition.ts";

interface BuildOptions {
  readonly out: string;
  readonly small?: boolean | undefined;
}

/** Once for each app: reads its assets and its definitions. */
export async function prepareApp(
  project: Project,
  toolchain: Toolchain,
  { out, releaseUrl }: { out: string; releaseUrl?: string | undefined },
): Promise<PreparedApp> {
  const assets = findAssets(project);
  const inspection = await inspectProject(project, toolchain);
  return remembering({ project, inspection, toolchain, assets, releaseUrl, out }, analyse);
}

/** Once for each runtime: generates the entry, traces what it needs, and plans which of that is embedded as files. */
async function analyse(
  { project, inspection, toolchain, assets, out, warn }: PreparedApp,
  runtime: "bun" | "node",
): Promise<Analysis> {
  const { input: generated, entry } = await generateModules(project, inspection, toolchain.sdk, runtime);
  if (project.bin) {
    const plan = planExistingFiles(project, assets, out);
    const embedded = new Set(plan.packages.map(({ root }) => installedName(root)));
    warn(leftOutWarnings(project, shippedScripts(project.root, undefined, plan.tree), embedded));
    return withBunFit(project, { input: generated, entry, survey: undefined, plan });
  }

  const input = { ...generated, tsconfig: await tsconfigOverride(project) };
  const assetFiles = [...assets.values()];
  const survey = await surveyApp({
    project,
    input,
    entry,
    runtime,
    assets: assetFiles,
    outputs: outputFolders(resolve(out)),
  });
  warn([...survey.needs.warnings]);
  warn(await foreignSettings(project, [...survey.bundled.keys()], input.tsconfig !== undefined));

  const { places, plan } = planAppFiles(project, survey, assetFiles, runtime === "node" ? importedPaths(survey) : []);
  const linked = linkBundle({ input, entry }, project, survey, places, runtime);
  return withBunFit(project, { input: linked, entry, survey, plan });
}

function withBunFit({ root }: Project, analysis: Omit<Analysis, "bunFit">): Analysis {
  let fit: BunFit | undefined;
  return {
    ...analysis,
    bunFit: () => (fit ??= checkBunFit(shippedScripts(root, analysis.survey, analysis.plan?.tree))),
  };
}

/** Once for each target, in a scratch folder: embeds, compiles and checks. Only then does the result get its place. */
async function buildTarget(app: PreparedApp, target: Target, { out, small: isAsked }: BuildOptions): Promise<Built> {
  const small = isAsked || app.project.settings.small === true;
  const path = outputPath(out, app.inspection.manifest.name, target);
  refuseOthersFiles(path, target);
  return withStaging(out, async (staging) => {
    const backend = await openBackend(app, target, staging, small);
    const staged = await stageTarget(app, await app.analyse(target.runtime === "bun" ? "bun" : "node"), backend);
    const compiled = await backend.compile(staged);
    const checked = await checkBuild(app, compiled.path, target);
    app.toolchain.signal?.throwIfAborted();
    moveIntoPlace(compiled.path, path, target, staging);

    const { notes, ...output } = describeOutput(app, staged, target, path);
    const ignored = isAsked && target.runtime !== "bun" ? ["--small changes only Bun targets"] : [];
    return {
      ...output,
      runtime: compiled.runtime,
      ...checked,
      notes: [...(compiled.notes ?? []), ...ignored, ...notes],
    };
  });
}

/** Builds each target in turn. One that fails does not stop the others. */
export async function buildTargets(
  app: PreparedApp,
  targets: readonly Target[],
  options: BuildOptions,
): Promise<(Built | Failed)[]> {
  const results: (Built | Failed)[] = [];
  for (const target of targets) {
    try {
      results.push(await withProgress(`Building ${target.name}`, () => buildTarget(app, target, options)));
    } catch (error) {
      app.toolchain.signal?.throwIfAborted();
      if (targets.length === 1) throw error;
      results.push({ target: target.name, error: messageOf(error), hint: isCliError(error) ? error.hint : undefined });
    }
  }
  if (results.some(isBuilt)) warnAfterBuilding(app, targets, options.out);
  return results;
}

async function openBackend(app: PreparedApp, target: Target, staging: string, small: boolean): Promise<Backend> {
  if (target.runtime === "js") return jsBackend(app, staging);
  return target.runtime === "bun" ? bunBackend(app, target, staging, small) : nodeBackend(app, target, staging);
}
