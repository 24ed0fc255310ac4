import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { attempt, messageOf } from "../errors.ts";
import { channelFolder, channelOf, STABLE } from "../install/channel.ts";
import { downloadSmall } from "../install/download.ts";
import { parseReleaseFile, RELEASE_LIMIT, type ReleaseFile } from "../install/release-file.ts";
import { sourceAt } from "../install/release-source.ts";
import { Forbidden, NotFound } from "../install/request.ts";
import type { PreparedApp } from "../toolchain/prepare/prepared-app.ts";
import { compare } from "../vendor/semver.ts";
import { isPrerelease } from "./release-facts.ts";

const TIMEOUT = 10_000;
/** A server has no listing, so these channels are asked for by name. `update` copes with any other that stays behind. */
const USUAL_CHANNELS = ["alpha", "beta", "rc", "next", "canary", "nightly"];

/** How a version stands among those in the release folder and at the release's address. */
export interface Standing {
  /** The channels of which it is to be the newest. */
  readonly channels: readonly string[];
  /** The releases of this same version that lead its channel already. */
  readonly earlier: readonly ReleaseFile[];
}

/** A prerelease may lead its own channel. A stable version may lead "stable", and then also each channel that has only older versions. */
export async function findStanding(app: PreparedApp, folder: string): Promise<Standing> {
  const { version } = app.inspection.manifest;
  const own = channelOf(version);
  // Such as 1.0.0-stable.1, which must not become the latest.
  if (own === STABLE && isPrerelease(version)) return { channels: [], earlier: [] };
  let isReachable = true;
  const releasesOn = async (channel: string): Promise<ReleaseFile[]> => {
    const published = isReachable
      ? await fetchPublished(app, channel).catch((error: unknown) => {
          if (error instanceof NotFound && !(error instanceof Forbidden && channel === own)) return undefined;
          isReachable = error instanceof Forbidden;
          app.warn([
            `cannot tell whether a newer version is published, so this one is taken as the latest: ${messageOf(error)}`,
          ]);
          return undefined;
        })
      : undefined;
    const file = join(folder, channelFolder(channel), "release.json");
    const local = existsSync(file) ? parseReleaseFile(readFileSync(file), file) : undefined;
    return [local, published].flatMap((each) => (each?.name === app.inspection.manifest.name ? [each] : []));
  };
  const isNewer = (other: ReleaseFile): boolean => compare(other.version, version) > 0;

  const leaders = await releasesOn(own);
  const earlier = leaders.filter((each) => each.version === version);
  const newer = leaders.find(isNewer) ?? (own === STABLE ? undefined : (await releasesOn(STABLE)).find(isNewer));
  if (newer) {
    app.warn([
      own === STABLE
        ? `${newer.version} stays the latest version, so there is no new formula or manifest`
        : `${newer.version} is newer, so the channel ${own} stays as it is`,
    ]);
    return { channels: [], earlier };
  }
  if (own !== STABLE) return { channels: [own], earlier };
  const local = attempt(() => readdirSync(join(folder, "download")).filter((name) => !name.includes("."))) ?? [];
  const others = [...new Set([...local, ...USUAL_CHANNELS])];
  const releases = await Promise.all(others.map(releasesOn));
  const overtaken = others.filter((_, at) => releases[at]?.length && !releases[at].some(isNewer));
  return { channels: [STABLE, ...overtaken], earlier };
}

async function fetchPublished(
  { releaseUrl, inspection }: PreparedApp,
  channel: string,
): Promise<ReleaseFile | undefined> {
  if (!releaseUrl) return undefined;
  const path = `${channelFolder(channel)}/release.json`;
  const source = { ...sourceAt(releaseUrl, inspection.manifest, AbortSignal.timeout(TIMEOUT)), attempts: 1 };
  return parseReleaseFile(await downloadSmall(source, path, RELEASE_LIMIT), `${releaseUrl}/${path}`);
}
