import { join } from "node:path";
import { UNPACKED } from "../../../runtime/host/embedded/archive.ts";
import { EMBEDDED_FOLDER } from "../../../runtime/host/embedded/embedded-files.ts";
import { PRELOAD } from "../../../runtime/host/embedded/unpacked-paths.ts";
import { sizeOf } from "../../../runtime/host/files/walk.ts";
import type { BuildInfo } from "../../../runtime/host/process/build-info.ts";
import { thisMachine } from "../../../runtime/host/system/machine.ts";
import type { BundleInput } from "../bundler/bundle.ts";
import { gapWarning } from "../compat/bun.ts";
import { isOnlyForBun } from "../compat/node.ts";
import type { Analysis, PreparedApp } from "../prepare/prepared-app.ts";
import { publicKeysOf } from "../read/project.ts";
import { type AddonTarget, selectAddons } from "./addons.ts";
import { BUN_SHELL, embedArchive, embedAssets, type Item, listItems, writeFolder } from "./archive.ts";
import { withPlatformPackages } from "./platform-packages.ts";
import { bundlePreload, bundleScript, pathToRoot } from "./scripts.ts";
import { embedStamp } from "./stamp.ts";

// This folder writes what one target embeds: its assets, and the files that it unpacks, with the addons that fit it.

export interface StagingArea {
  /** What native addons must fit. The `js` target keeps them all. */
  readonly addonTarget: AddonTarget | undefined;
  readonly folder: string;
  readonly lacksInstaller?: boolean;
}

export interface Staged extends Analysis {
  readonly unpackedItems: readonly Item[];
  /** The bytes that those files and the assets take in the build. */
  readonly unpackedSize: number;
  readonly assetsSize: number;
}

export async function stageTarget(app: PreparedApp, analysis: Analysis, area: StagingArea): Promise<Staged> {
  const { addonTarget: target, folder: staging, lacksInstaller } = area;
  const runtime = target?.runtime ?? "node";
  const { input, plan } = analysis;
  const bunCompat = runtime === "bun" ? app.bunCompat(analysis) : undefined;
  if (bunCompat && !isOnlyForBun(app.inspection.manifest))
    app.warn(gapWarning(bunCompat, `node-${thisMachine().os}-${thisMachine().arch}`));
  app.warn(analysis.checkRuntime?.(target?.runtime ?? "js") ?? []);
  const info: Omit<BuildInfo, "folder"> = {
    ...analysis.buildInfo,
    name: app.inspection.manifest.name,
    target: target?.name ?? "js",
    backend: target?.runtime ?? "js",
    assets: embedAssets(analysis.assets, staging),
    appSubpath: plan?.appSubpath ?? ".",
    fromProject: app.project.settings.fromProject,
    adapted: plan && bunCompat?.adapted,
    usesBunShell: [...analysis.bundled.keys()].some(({ code }) => BUN_SHELL.test(code)) || undefined,
    execArgv: target && app.project.settings.execArgv?.[runtime],
    lacksInstaller,
    releaseUrl: app.releaseUrl,
    publicKeys: publicKeysOf(app.project),
  };
  // The `js` target and a script's bundle find their folders from where they lie.
  const withInfo = (facts: Omit<BuildInfo, "folder">, folder?: string, files?: string): BundleInput => {
    const near = (way: string): string => `import.meta.dirname + ${JSON.stringify(way)}`;
    const folders = `folder: ${folder === undefined ? '""' : near(folder)}, ${files === undefined ? "" : `files: ${near(files)},`}`;
    const module = `export const build = { ${folders} ${JSON.stringify(facts).slice(1)};`;
    return {
      ...input,
      files: { ...input.files, [join(input.runtimeBase, "src/runtime/host/process/build-info.ts")]: module },
    };
  };
  const staged = {
    ...analysis,
    unpackedItems: [],
    unpackedSize: 0,
    assetsSize: sizeOf(join(staging, EMBEDDED_FOLDER)),
  };
  if (target) embedStamp(app, staging);
  if (!plan) return { ...staged, input: withInfo(info, target ? undefined : "") };

  const made = new Map<string, string | Uint8Array>(plan.generated);
  for (const [subpath, source] of plan.scripts) {
    const up = `/${pathToRoot(subpath)}`;
    const scriptInput = withInfo({ ...info, isScript: true }, target ? undefined : `${up}/..`, up);
    for (const [path, bytes] of await bundleScript(scriptInput, subpath, source, runtime)) made.set(path, bytes);
  }
  if (info.hasPreload) made.set(PRELOAD, await bundlePreload(input, info));
  const { tree, packages } = target ? await withPlatformPackages(plan, target, app) : plan;
  const { fitted, notes } = target ? selectAddons(tree, packages, target) : { fitted: tree, notes: [] };
  const items = listItems(fitted, made, plan.links);
  if (target) {
    const unpacked = embedArchive(items, plan.needed, staging);
    const usesBunShell = info.usesBunShell || unpacked.usesBunShell || undefined;
    const unpackedSize = sizeOf(join(staging, EMBEDDED_FOLDER, UNPACKED));
    return {
      ...staged,
      notes,
      unpackedItems: items,
      unpackedSize,
      input: withInfo({ ...info, unpacked, usesBunShell }),
    };
  }
  writeFolder(items, join(staging, UNPACKED));
  const unpackedSize = sizeOf(join(staging, UNPACKED));
  return { ...staged, unpackedItems: items, unpackedSize, input: withInfo(info, "", `/${UNPACKED}`) };
}
