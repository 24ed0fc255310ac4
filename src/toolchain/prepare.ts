import { join, resolve } from "node:path";
import { UNPACKED } from "../host/embedded/archive.ts";
import type { BuildInfo } from "../host/launch/build-info.ts";
import { noteWarning } from "../host/output/progress.ts";
import type { BundleInput } from "./bundler.ts";
import { type AddonTarget, fitAddons } from "./embed/addons.ts";
import { planAppFiles } from "./embed/app-files.ts";
import { importsPath, linkBundle } from "./embed/app-links.ts";
import { findAssets } from "./embed/assets.ts";
import { outputFolders, planExistingFiles } from "./embed/existing-files.ts";
import { BUN_SHELL, embedArchive, embedAssets, listItems, writeFolder } from "./embed/payload.ts";
import type { FileTree, UnpackPlan } from "./embed/plan.ts";
import { bundleScript, wayUp } from "./embed/scripts.ts";
import { generateModules } from "./generate/modules.ts";
import { type Inspection, inspectProject } from "./read/definitions.ts";
import type { Project } from "./read/project.ts";
import { foreignSettings, tsconfigOverride } from "./read/tsconfig.ts";
import type { Toolchain } from "./sdk.ts";
import { checkNodeFit, isOnlyForBun } from "./trace/node-fit.ts";
import { type Survey, surveyApp } from "./trace/survey.ts";

/** A project that has been read, and is ready to be built for any target. */
export interface PreparedApp {
  readonly project: Project;
  readonly inspection: Inspection;
  readonly toolchain: Toolchain;
  readonly assets: FileTree;
  readonly releaseUrl: string | undefined;
  /** Prints each warning once, however many targets it holds for. */
  warn(warnings: readonly string[]): void;
  /** Bun and Node resolve imports differently, so each gets its own analysis. */
  analyse(runtime: "bun" | "node"): Promise<Analysis>;
}

export interface Analysis {
  readonly input: BundleInput;
  readonly entry: string;
  readonly survey: Survey | undefined;
  readonly plan: UnpackPlan | undefined;
  /** What the author should know about one target. */
  readonly notes?: readonly string[];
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
  const warned = new Set<string>();
  const warn = (warnings: readonly string[]): void => {
    for (const warning of warnings) if (warned.size < warned.add(warning).size) noteWarning(warning);
  };
  const analyse = async (runtime: "bun" | "node"): Promise<Analysis> => {
    const { input: generated, entry } = generateModules(project, inspection, toolchain.sdk, runtime);
    if (project.bin)
      return { input: generated, entry, survey: undefined, plan: planExistingFiles(project, assets, out) };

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
    const modules = [...survey.bundled.keys()];
    warn([...survey.needs.warnings, ...(await foreignSettings(project, modules, input.tsconfig !== undefined))]);
    const asPaths = runtime === "node" ? modules.flatMap(({ imports }) => imports.filter(importsPath)) : [];
    const { places, plan } = planAppFiles(
      project,
      survey,
      assetFiles,
      asPaths.flatMap(({ target }) => target?.file ?? []),
    );
    return { input: linkBundle({ input, entry }, project, survey, places, runtime), entry, survey, plan };
  };
  return {
    project,
    inspection,
    toolchain,
    assets,
    releaseUrl,
    warn,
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
  const { input, plan, survey } = analysis;
  if (survey && (target ? runtime === "node" : !isOnlyForBun(app.inspection.manifest)))
    app.warn(checkNodeFit(survey, app));
  const info: Omit<BuildInfo, "folder"> = {
    name: app.inspection.manifest.name,
    target: target?.name ?? "js",
    kind: target?.runtime ?? "js",
    assets: embedAssets(app.project.bin ? new Map() : app.assets, staging),
    home: plan?.home ?? ".",
    isExisting: app.project.bin ? true : undefined,
    hasLooseTypeScript: [...(survey?.needs.loose ?? [])].some((file) => /\.[cm]?ts$/.test(file)) || undefined,
    usesBunShell: [...(survey?.bundled.keys() ?? [])].some(({ code }) => BUN_SHELL.test(code)) || undefined,
    execArgv: target && app.project.settings.execArgv?.[runtime],
    trimmed,
    releaseUrl: app.releaseUrl,
    publicKey: app.project.settings.publicKey,
  };
  // The `js` target and a script's bundle find their folders from where they lie.
  const withInfo = (
    facts: Omit<BuildInfo, "folder">,
    folder: string | undefined,
    files: string | undefined,
  ): BundleInput => {
    const near = (way: string): string => `import.meta.dirname + ${JSON.stringify(way)}`;
    const folders = `folder: ${folder === undefined ? '""' : near(folder)}, ${files === undefined ? "" : `files: ${near(files)},`}`;
    const module = `export const build = { ${folders} ${JSON.stringify(facts).slice(1)};`;
    return { ...input, files: { ...input.files, [join(input.runtimeBase, "src/host/launch/build-info.ts")]: module } };
  };
  if (!plan) return { ...analysis, input: withInfo(info, target ? undefined : "", undefined) };

  const made = new Map<string, string | Uint8Array>(plan.generated);
  for (const [place, source] of plan.scripts) {
    const scriptInput = withInfo(
      { ...info, isScript: true },
      target ? undefined : `/${wayUp(place)}/..`,
      `/${wayUp(place)}`,
    );
    for (const [path, bytes] of await bundleScript(scriptInput, place, source, runtime)) made.set(path, bytes);
  }
  const { fitted, notes } = target ? fitAddons(plan.tree, plan.packages, target) : { fitted: plan.tree, notes: [] };
  const items = listItems(fitted, made, plan.links);
  if (target) {
    const unpacked = embedArchive(items, plan.needed, staging);
    const usesBunShell = info.usesBunShell || unpacked.usesBunShell || undefined;
    return { ...analysis, notes, input: withInfo({ ...info, unpacked, usesBunShell }, undefined, undefined) };
  }
  writeFolder(items, join(staging, UNPACKED));
  return { ...analysis, input: withInfo(info, "", `/${UNPACKED}`) };
}
