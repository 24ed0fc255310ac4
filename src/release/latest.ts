import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../errors.ts";
import { downloadSmall, NotFound } from "../install/download.ts";
import { parseReleaseFile, RELEASE_LIMIT, type ReleaseFile } from "../install/release-file.ts";
import { sourceAt } from "../install/release-source.ts";
import type { PreparedApp } from "../toolchain/prepare/prepared-app.ts";
import { compare } from "../vendor/semver.ts";
import { isPrerelease } from "./release-facts.ts";

const LATEST = "latest/download/release.json";
const TIMEOUT = 10_000;

/** Whether this version is to become the latest: no prerelease, and none newer in `folder` or at the release's address. */
export async function isLatest(app: PreparedApp, folder: string): Promise<boolean> {
  const { name, version } = app.inspection.manifest;
  if (isPrerelease(version)) return false;
  const ifNewer = (other: ReleaseFile | undefined): string | undefined =>
    other?.name === name && compare(other.version, version) > 0 ? other.version : undefined;
  const file = join(folder, LATEST);
  const local = existsSync(file) ? parseReleaseFile(readFileSync(file), file) : undefined;
  const newer = ifNewer(local) ?? ifNewer(await fetchPublished(app));
  if (newer) app.warn([`${newer} stays the latest version, so there is no new formula or manifest`]);
  return !newer;
}

async function fetchPublished({ releaseUrl, inspection, warn }: PreparedApp): Promise<ReleaseFile | undefined> {
  if (!releaseUrl) return undefined;
  try {
    const source = { ...sourceAt(releaseUrl, inspection.manifest, AbortSignal.timeout(TIMEOUT)), attempts: 1 };
    return parseReleaseFile(await downloadSmall(source, LATEST, RELEASE_LIMIT), `${releaseUrl}/${LATEST}`);
  } catch (error) {
    if (!(error instanceof NotFound))
      warn([
        `cannot tell whether a newer version is published, so this one is taken as the latest: ${messageOf(error)}`,
      ]);
    return undefined;
  }
}
