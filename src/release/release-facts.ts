import type { ReleaseAsset } from "../install/release-file.ts";
import type { Probe } from "../toolchain/prepare/prepared-app.ts";
import type { BinaryTarget } from "../toolchain/targets.ts";

export interface Packed extends ReleaseAsset {
  readonly target: BinaryTarget;
  /** The executable that went into the archive. */
  readonly binary: string;
}

/** What the package managers' files say about a release. */
export interface ReleaseFacts {
  readonly name: string;
  readonly version: string;
  /** No prerelease, and no older than what is published. */
  readonly isLatest: boolean;
  /** On one line. */
  readonly description: string;
  readonly homepage: string | undefined;
  readonly licence: string | undefined;
  readonly archives: readonly Packed[];
  readonly hasCompletion: boolean;
  readonly hasManPages: boolean;
  /** What a package manager can run to test the install. */
  readonly probe: Exclude<Probe, string>;
}

/** A package manager has room for one binary a platform. That is Bun's, if there are two. */
export function onePerPlatform(archives: readonly Packed[]): Packed[] {
  const isOutdone = ({ target }: Packed): boolean =>
    target.runtime !== "bun" && archives.some((other) => other.target.name === `bun-${platformOf(target)}`);
  return archives.filter((archive) => !isOutdone(archive));
}

/** Such as "linux-x64-musl". */
export function platformOf({ os, arch, musl }: BinaryTarget): string {
  return `${os}-${arch}${musl ? "-musl" : ""}`;
}

export function isPrerelease(version: string): boolean {
  return /^[^+]*-/.test(version);
}
