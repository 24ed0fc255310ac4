import { CliError } from "../../errors.ts";
import { traceChunk } from "../../host/output/stage-trace.ts";
import { describeRuntime, isBinary } from "../../host/process/runtime.ts";
import type { AppManifest } from "../../program/app.ts";

export const OWN_RANGES = { node: ">=20.19", bun: ">=1.3" };

const UPGRADE = {
  node: "Install a Node in that range from https://nodejs.org, or with your version manager.",
  bun: 'Run "bun upgrade", or install a Bun in that range from https://bun.com.',
};

/** Refuses a runtime outside `requires`. A binary's runtime was checked when it was built. */
export async function guardRuntime(manifest: AppManifest): Promise<void> {
  if (isBinary) return;
  const { name, version } = describeRuntime();
  for (const range of [manifest.requires?.[name], OWN_RANGES[name]]) {
    if (range === undefined || meetsMinimum(version, range) || (await inRange(version, range, name))) continue;
    const title = name === "bun" ? "Bun" : "Node";
    const found = `${title} ${version} at ${process.execPath}`;
    throw new CliError(`${manifest.name} needs ${title} ${range}, but found ${found}`, { hint: UPGRADE[name] });
  }
}

export async function inRange(version: string, range: string, runtime: string): Promise<boolean> {
  traceChunk("semver");
  const { satisfies, validRange } = await import("../../vendor/semver.ts");
  if (validRange(range) === null) throw new CliError(`"requires.${runtime}" is not a semver range: "${range}"`);
  return satisfies(version, range, { includePrerelease: true });
}

/** Accepts a release that meets a plain `>=1.2.3` without loading semver. False means that semver must decide. */
export function meetsMinimum(version: string, range: string): boolean {
  if (!/^>=(0|[1-9]\d*)(\.(0|[1-9]\d*)){0,2} \d+\.\d+\.\d+$/.test(`${range} ${version}`)) return false;
  const minimum = range.slice(2).split(".");
  const differences = version.split(".").map((part, index) => Number(part) - Number(minimum[index] ?? 0));
  return (differences.find((difference) => difference !== 0) ?? 0) >= 0;
}
