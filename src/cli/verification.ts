import { CliError } from "../errors.ts";
import { printStatus } from "../host/output/progress.ts";
import { outputPath } from "../toolchain/output-folder.ts";
import type { PreparedApp } from "../toolchain/prepare/prepared-app.ts";
import type { VerifyCase } from "../toolchain/read/settings.ts";
import { type BinaryTarget, runsHere, type Target } from "../toolchain/targets.ts";
import { listedCases, targetsHere, withFreshBuilds } from "../toolchain/verify/fresh-builds.ts";
import { type Verification, verifyBuilds } from "../toolchain/verify/verify.ts";
import { describeFailures } from "./build-summary.ts";
import { describeVerification } from "./verify-report.ts";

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

/** Runs the listed cases on the binaries that are about to be released, and throws if one differs. */
export async function verifyRelease(
  app: PreparedApp,
  targets: readonly BinaryTarget[],
  out: string,
  settings: Settings,
): Promise<void> {
  const cases = listedCases(app.project);
  if (cases.length === 0) return;
  const { name } = app.inspection.manifest;
  const builds = targets.filter(runsHere).map((target) => ({ target, path: outputPath(out, name, target) }));
  // A runtime that is released only for other platforms is verified by its build for this one.
  const natives = targetsHere(targets).filter((target) => !builds.some((build) => build.target === target));
  const verifications = [
    ...(builds.length > 0 ? [await verifyBuilds(app, builds, cases, settings.timeout)] : []),
    ...(natives.length > 0 ? [await buildAndVerify(app, natives, cases, settings)] : []),
  ];
  if (verifications.length === 0) app.warn(['no target of this release runs here, so "bootline.verify" was skipped']);
  for (const verification of verifications) printStatus(describeVerification(verification, 2));
  if (verifications.some(({ isSame }) => !isSame))
    throw new CliError("a build differs from its source", { hint: "Nothing was released." });
}
