import { join } from "node:path";
import { UNPACKED } from "../../host/embedded/archive.ts";
import { PRELOAD } from "../../host/embedded/unpacked-paths.ts";
import type { BuildInfo } from "../../host/process/build-info.ts";
import { thisMachine } from "../../host/system/machine.ts";
import type { Backend } from "../backends/backend.ts";
import type { BundleInput } from "../bundler/bundle.ts";
import { gapWarning, replacementWarnings } from "../compat/bun.ts";
import { nodeByNameWarnings } from "../compat/left-out.ts";
import { checkNodeFit, isOnlyForBun } from "../compat/node.ts";
import { shippedScripts } from "../compat/shipped-scripts.ts";
import type { Analysis, PreparedApp } from "../prepare/prepared-app.ts";
import { publicKeysOf } from "../read/project.ts";
import { fitAddons } from "./addons.ts";
import { BUN_SHELL, embedArchive, embedAssets, listItems, writeFolder } from "./archive.ts";
import { withPlatformPackages } from "./platform-packages.ts";
import { bundlePreload, bundleScript, wayUp } from "./scripts.ts";

/** Puts the files that one target embeds into its back end's folder, and returns the bundler's input for that target. */
export async function stageTarget(
  app: PreparedApp,
  analysis: Analysis,
  { addonTarget: target, folder: staging, trimmed = false }: Backend,
): Promise<Analysis> {
  const runtime = target?.runtime ?? "node";
  const { input, plan, survey } = analysis;
  if (survey && (target ? runtime === "node" : !isOnlyForBun(app.inspection.manifest)))
    app.warn(checkNodeFit(survey, app));
  const bunFit = runtime === "bun" ? analysis.bunFit() : undefined;
  if (target && bunFit && !isOnlyForBun(app.inspection.manifest)) {
    app.warn(gapWarning(bunFit, `node-${thisMachine().os}-${thisMachine().arch}`));
    if (survey) app.warn(replacementWarnings(survey, app.project.root));
  }
  if (target && survey) app.warn(nodeByNameWarnings(shippedScripts(app.project.root, survey)));
  const info: Omit<BuildInfo, "folder"> = {
    name: app.inspection.manifest.name,
    target: target?.name ?? "js",
    kind: target?.runtime ?? "js",
    assets: embedAssets(app.project.bin ? new Map() : app.assets, staging),
    home: plan?.home ?? ".",
    isExisting: app.project.bin ? true : undefined,
    fromProject: app.project.settings.fromProject,
    adapted: plan && bunFit?.adapted,
    hasLooseTypeScript: [...(survey?.needs.loose ?? [])].some((file) => /\.[cm]?ts$/.test(file)) || undefined,
    usesBunShell: [...(survey?.bundled.keys() ?? [])].some(({ code }) => BUN_SHELL.test(code)) || undefined,
    execArgv: target && app.project.settings.execArgv?.[runtime],
    trimmed,
    releaseUrl: app.releaseUrl,
    publicKeys: publicKeysOf(app.project),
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
    return { ...input, files: { ...input.files, [join(input.runtimeBase, "src/host/process/build-info.ts")]: module } };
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
  if (app.project.bin || runtime === "bun") made.set(PRELOAD, await bundlePreload(input, info));
  const { tree, packages } = target ? await withPlatformPackages(plan, target, app) : plan;
  const { fitted, notes } = target ? fitAddons(tree, packages, target) : { fitted: tree, notes: [] };
  const items = listItems(fitted, made, plan.links);
  if (target) {
    const unpacked = embedArchive(items, plan.needed, staging);
    const usesBunShell = info.usesBunShell || unpacked.usesBunShell || undefined;
    return { ...analysis, notes, input: withInfo({ ...info, unpacked, usesBunShell }, undefined, undefined) };
  }
  writeFolder(items, join(staging, UNPACKED));
  return { ...analysis, input: withInfo(info, "", `/${UNPACKED}`) };
}
