import { CliError } from "../../runtime/errors.ts";
import { printPainted } from "../../runtime/host/output/progress.ts";
import { declaresSupport } from "../toolchain/embed/addons.ts";
import { outputPath } from "../toolchain/output-folder.ts";
import type { PreparedApp } from "../toolchain/prepare/prepared-app.ts";
import type { VerifyCase } from "../toolchain/read/settings.ts";
import type { Built, Failed } from "../toolchain/results.ts";
import { type BinaryTarget, runsHere, type Target } from "../toolchain/targets.ts";
import type { Build } from "../toolchain/verify/built-program.ts";
import { listedCases, targetsHere, withFreshBuilds } from "../toolchain/verify/fresh-builds.ts";
import type { Verification } from "../toolchain/verify/results.ts";
import { verifyBuilds } from "../toolchain/verify/verify.ts";
import { describeFailures } from "./build-summary.ts";
import { describeVerification } from "./verify-report.ts";

const STAND_IN_HINT =
  'Nothing was released. That build stands in for the targets that cannot run here. If the app is not for this system, say so with "os" in package.json.';

interface Settings {
  readonly small?: boolean;
  readonly timeout: number;
}

export function buildAndVerify(
  app: PreparedApp,
  targets: readonly Target[],
  cases: readonly VerifyCase[],
  { small, timeout }: Settings,
): Promise<Verification> {
  return withFreshBuilds(app, targets, small, (builds, results) => {
    const failures = describeFailures(results);
    if (failures) throw new CliError(failures, { hint: "Nothing was verified. Choose the targets with --target." });
    return verifyBuilds(app, builds, cases, timeout);
  });
}

/**
 * Runs the listed cases on the binaries that are about to be released, and throws if one differs. A runtime that is released
 * only for other platforms is checked by its build for this one, which at least passes the smoke test.
 */
export async function verifyRelease(
  app: PreparedApp,
  targets: readonly BinaryTarget[],
  out: string,
  settings: Settings,
): Promise<void> {
  const cases = listedCases(app.project);
  const { name } = app.inspection.manifest;
  const builds = targets.filter(runsHere).map((target) => ({ target, path: outputPath(out, name, target) }));
  const standIns = targetsHere(targets)
    .filter((target) => !builds.some((build) => build.target === target))
    .filter((target) => target.runtime === "js" || declaresSupport(app.project, target));
  if (cases.length > 0 && builds.length + standIns.length === 0)
    throw new CliError('no target of this release runs here, so the cases of "bootline.verify" cannot be checked', {
      hint: "Nothing was released. Release on a machine that the app is for.",
    });
  const checkStandIns = async (fresh: Build[], results: readonly (Built | Failed)[]): Promise<Verification[]> => {
    const failures = describeFailures(results);
    if (failures) throw new CliError(failures, { hint: STAND_IN_HINT });
    return cases.length > 0 ? [await verifyBuilds(app, fresh, cases, settings.timeout)] : [];
  };
  const verifications = [
    ...(cases.length > 0 && builds.length > 0 ? [await verifyBuilds(app, builds, cases, settings.timeout)] : []),
    ...(standIns.length > 0 ? await withFreshBuilds(app, standIns, settings.small, checkStandIns) : []),
  ];
  for (const verification of verifications) printPainted(describeVerification(verification, 2));
  if (verifications.some(({ isSame }) => !isSame))
    throw new CliError('a case of "bootline.verify" failed', { hint: "Nothing was released." });
}
