import { join } from "node:path";
import { UNPACKED } from "../../host/embedded/archive.ts";
import { PRELOAD } from "../../host/embedded/unpacked-paths.ts";
import type { BuildInfo } from "../../host/process/build-info.ts";
import { thisMachine } from "../../host/system/machine.ts";
import type { BundleInput } from "../bundler/bundle.ts";
import { gapWarning } from "../compat/bun.ts";
import { isOnlyForBun } from "../compat/node.ts";
import type { Analysis, PreparedApp } from "../prepare/prepared-app.ts";
import { publicKeysOf } from "../read/project.ts";
import type { AddonTarget } from "./addons.ts";
import { fitAddons } from "./addons.ts";
import { BUN_SHELL, embedArchive, embedAssets, listItems, writeFolder } from "./archive.ts";
import { withPlatformPackages } from "./platform-packages.ts";
import { bundlePreload, bundleScript, wayUp } from "./scripts.ts";

// This folder writes what one target embeds: its assets, and the files that it unpacks, with the addons that fit it.

export interface StagingArea {
  /** What native addons must fit. The `js` target keeps them all. */
  readonly addonTarget: AddonTarget | undefined;
  /** Where the back end looks for the files to embed. */
  readonly folder: string;
  readonly trimmed?: boolean;
}

/** Puts the files that one target embeds into its back end's folder, and returns the bundler's input for that target. */
export async function stageTarget(app: PreparedApp, analysis: Analysis, area: StagingArea): Promise<Analysis> {
  const { addonTarget: target, folder: staging, trimmed = false } = area;
  const runtime = target?.runtime ?? "node";
  const { input, plan } = analysis;
  const bunFit = runtime === "bun" ? app.bunFit(analysis) : undefined;
  if (bunFit && !isOnlyForBun(app.inspection.manifest))
    app.warn(gapWarning(bunFit, `node-${thisMachine().os}-${thisMachine().arch}`));
  app.warn(analysis.checkRuntime?.(target?.runtime ?? "js") ?? []);
  const info: Omit<BuildInfo, "folder"> = {
    ...analysis.buildInfo,
    name: app.inspection.manifest.name,
    target: target?.name ?? "js",
    kind: target?.runtime ?? "js",
    assets: embedAssets(analysis.assets, staging),
    home: plan?.home ?? ".",
    fromProject: app.project.settings.fromProject,
    adapted: plan && bunFit?.adapted,
    usesBunShell: [...analysis.bundled.keys()].some(({ code }) => BUN_SHELL.test(code)) || undefined,
    execArgv: target && app.project.settings.execArgv?.[runtime],
    trimmed,
    releaseUrl: app.releaseUrl,
    publicKeys: publicKeysOf(app.project),
  };
  // The `js` target and a script's bundle find their folders from where they lie.
  const withInfo = (facts: Omit<BuildInfo, "folder">, folder?: string, files?: string): BundleInput => {
    const near = (way: string): string => `import.meta.dirname + ${JSON.stringify(way)}`;
    const folders = `folder: ${folder === undefined ? '""' : near(folder)}, ${files === undefined ? "" : `files: ${near(files)},`}`;
    const module = `export const build = { ${folders} ${JSON.stringify(facts).slice(1)};`;
    return { ...input, files: { ...input.files, [join(input.runtimeBase, "src/host/process/build-info.ts")]: module } };
  };
  if (!plan) return { ...analysis, input: withInfo(info, target ? undefined : "") };

  const made = new Map<string, string | Uint8Array>(plan.generated);
  for (const [place, source] of plan.scripts) {
    const up = `/${wayUp(place)}`;
    const scriptInput = withInfo({ ...info, isScript: true }, target ? undefined : `${up}/..`, up);
    for (const [path, bytes] of await bundleScript(scriptInput, place, source, runtime)) made.set(path, bytes);
  }
  if (info.hasPreload) made.set(PRELOAD, await bundlePreload(input, info));
  const { tree, packages } = target ? await withPlatformPackages(plan, target, app) : plan;
  const { fitted, notes } = target ? fitAddons(tree, packages, target) : { fitted: tree, notes: [] };
  const items = listItems(fitted, made, plan.links);
  if (target) {
    const unpacked = embedArchive(items, plan.needed, staging);
    const usesBunShell = info.usesBunShell || unpacked.usesBunShell || undefined;
    return { ...analysis, notes, input: withInfo({ ...info, unpacked, usesBunShell }) };
  }
  writeFolder(items, join(staging, UNPACKED));
  return { ...analysis, input: withInfo(info, "", `/${UNPACKED}`) };
}
