import { resolve } from "node:path";
import { buildTargets } from "../build.ts";
import { withEmptyFolder } from "../check/isolation.ts";
import type { PreparedApp } from "../prepare/prepared-app.ts";
import type { Project } from "../read/project.ts";
import type { VerifyCase } from "../read/settings.ts";
import { type Built, type Failed, isBuilt } from "../results.ts";
import { BINARY_TARGETS, findTarget, runsHere, type Target } from "../targets.ts";
import type { Build } from "./built-program.ts";

export function listedCases({ root, settings }: Project): VerifyCase[] {
  return (settings.verify ?? []).map((each) => ({
    ...each,
    exitCode: each.exitCode ?? 0,
    in: each.in === undefined ? undefined : resolve(root, each.in),
  }));
}

/** For each runtime among `targets`, its target for this machine if it has one. */
export function targetsHere(targets: readonly Target[]): Target[] {
  const native = [...BINARY_TARGETS.filter(runsHere), findTarget("js")];
  return native.filter(({ runtime }) => targets.some((target) => target.runtime === runtime));
}

export function withFreshBuilds<T>(
  app: PreparedApp,
  targets: readonly Target[],
  small: boolean | undefined,
  work: (builds: Build[], results: readonly (Built | Failed)[]) => Promise<T>,
): Promise<T> {
  return withEmptyFolder(app.project.root, app.toolchain.cache, async (out) => {
    const results = await buildTargets(app, targets, { out, small });
    const builds = results.filter(isBuilt).map(({ target, path }) => ({ target: findTarget(target), path }));
    return work(builds, results);
  });
}
