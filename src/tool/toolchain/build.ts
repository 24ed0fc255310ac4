import { dirname } from "node:path";
import { hintOf, messageOf } from "../../runtime/errors.ts";
import { withProgress } from "../../runtime/host/output/progress.ts";
import type { Backend } from "./backends/backend.ts";
import { bunBackend } from "./backends/bun.ts";
import { jsBackend } from "./backends/js.ts";
import { nodeBackend } from "./backends/node.ts";
import { checkBinary } from "./check/binary.ts";
import { smokeTest } from "./check/smoke-test.ts";
import { withCompiled } from "./compile/compiled-project.ts";
import { stageTarget } from "./embed/staging-area.ts";
import { findAssets } from "./layout/assets.ts";
import { keepOffNpm, moveIntoPlace, outputPath, refuseOthersFiles, withStaging } from "./output-folder.ts";
import { appKind } from "./prepare/app.ts";
import { existingCliKind } from "./prepare/existing-cli.ts";
import { type PreparedApp, withAnalysisCache } from "./prepare/prepared-app.ts";
import { refuseBrokenCommands } from "./read/definitions.ts";
import { warnOfPlugAndPlay } from "./read/packages.ts";
import type { Project } from "./read/project.ts";
import { type Built, describeOutput, type Failed, isBuilt, warnAfterBuilding } from "./results.ts";
import type { Toolchain } from "./sdk.ts";
import { signForMacOS } from "./sign/macos-signature.ts";
import { runsHere, type Target } from "./targets.ts";

// A build, from start to end. Each step has a folder: compile/, read/, then for each runtime prepare/ (which uses generate/, trace/,
// layout/ and link/), then for each target embed/, backends/, sign/ and check/.

interface BuildOptions {
  readonly out: string;
  readonly small?: boolean;
  readonly isRelease?: boolean;
}

/** Compiles a project that was read with `isUncompiled`, prepares it, and gives it to `work`. */
export function withPreparedApp<T>(
  uncompiled: Project,
  toolchain: Toolchain,
  settings: { out: string; releaseUrl?: string },
  work: (app: PreparedApp) => Promise<T>,
): Promise<T> {
  return withCompiled(uncompiled, settings.out, async (project) =>
    work(await withProgress("Reading the app", () => prepareApp(project, toolchain, settings))),
  );
}

/** Once for each program: tells its kind, and reads its assets and its definitions. */
export async function prepareApp(
  project: Project,
  toolchain: Toolchain,
  { out, releaseUrl }: { out: string; releaseUrl?: string },
): Promise<PreparedApp> {
  warnOfPlugAndPlay(project);
  const kind = project.kind === "app" ? appKind(project) : existingCliKind(project);
  const { assets, warnings } = findAssets(project);
  const inspection = await kind.inspect(toolchain);
  const app = withAnalysisCache({ project, kind, inspection, toolchain, assets, releaseUrl, out });
  app.warn(warnings);
  return app;
}

/**
 * Once for each target: embeds, compiles, signs and checks in a staging folder. Only a checked build is moved into place.
 */
async function buildTarget(app: PreparedApp, target: Target, options: BuildOptions): Promise<Built> {
  const { out, small } = options;
  const path = outputPath(out, app.inspection.manifest.name, target);
  refuseOthersFiles(path, target);
  return withStaging(out, async (staging) => {
    const backend = await openBackend(app, target, staging, options);
    const staged = await stageTarget(app, await app.analyse(target.runtime), backend);
    const compiled = await backend.compile(staged);
    refuseBrokenCommands(app.inspection);
    if (target.runtime !== "js" && target.os === "darwin") signForMacOS(compiled.path, app.inspection.manifest.name);
    const checked = await checkBuild(app, compiled.path, target);
    app.toolchain.signal?.throwIfAborted();
    moveIntoPlace(compiled.path, path, target, staging);
    if (target.runtime !== "js") keepOffNpm(dirname(path), app.project);

    const output = describeOutput(app, staged, compiled, target, path);
    const ignored = small && target.runtime !== "bun" ? ["--small changes only Bun targets"] : [];
    return { ...output, ...checked, notes: [...ignored, ...output.notes] };
  });
}

/** Builds each target in turn. A target that fails does not stop the others. */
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
      results.push({ target: target.name, error: messageOf(error), hint: hintOf(error) });
    }
  }
  if (results.some(isBuilt)) warnAfterBuilding(app);
  return results;
}

async function openBackend(
  app: PreparedApp,
  target: Target,
  staging: string,
  { small, isRelease }: BuildOptions,
): Promise<Backend> {
  if (target.runtime === "js") return jsBackend(app, staging);
  if (target.runtime === "node") return nodeBackend(app, target, staging);
  const setting = app.project.settings.small;
  const trimming = small || setting ? "small" : setting === false ? "none" : "safe";
  return bunBackend(app, target, staging, { trimming, isRelease });
}

/** Every check that a build must pass. The smoke test runs only where the build can run. */
async function checkBuild(
  app: PreparedApp,
  path: string,
  target: Target,
): Promise<{ ran: boolean; ranOn: string | undefined }> {
  if (target.runtime !== "js") checkBinary(path, target);
  const ran = app.kind.probes(app.inspection, target).length > 0 && (target.runtime === "js" || runsHere(target));
  return { ran, ranOn: ran ? await smokeTest(app, path, target) : undefined };
}
