// Warnings about how a new release sits beside the earlier ones. Each is a mistake that only the app's users would notice.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { channelFolder, STABLE } from "../install/channel.ts";
import type { ReleaseFile } from "../install/release-file.ts";
import { quoteForSh } from "../text/shell-quote.ts";

/** The usual cause is an author who forgot to raise the version. */
export function replacementWarning({ version, assets }: ReleaseFile, earlier: readonly ReleaseFile[]): string[] {
  const differs = (other: ReleaseFile): boolean =>
    Object.entries(assets).some(([target, { sha256 }]) => (other.assets[target]?.sha256 ?? sha256) !== sha256);
  return earlier.some(differs)
    ? [`${version} was released before with other contents. Its users get no update until you raise the version.`]
    : [];
}

/** A prerelease leaves the stable installers alone, even if it is the first release with an address. */
export function staleInstallerWarning(folder: string, url: string | undefined): string[] {
  const stable = channelFolder(STABLE);
  const script = join(folder, stable, "install.sh");
  return url && existsSync(script) && !readFileSync(script, "utf8").includes(quoteForSh(url))
    ? [`the installers in ${stable} do not know this address. Release a stable version with it to renew them.`]
    : [];
}
