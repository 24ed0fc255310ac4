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

/**
 * The channels of which this version is to be the newest, going by `folder` and by the release's address. A prerelease may
 * lead its own channel. A stable version may lead "stable", and then also each channel that has only older versions.
 */
export async function channelsLedBy(app: PreparedApp, folder: string): Promise<string[]> {
  const { version } = app.inspection.manifest;
  const own = channelOf(version);
  // Such as 1.0.0-stable.1, which must not become the latest.
  if (own === STABLE && isPrerelease(version)) return [];
  let isReachable = true;
  const versionsOn = async (channel: string): Promise<string[]> => {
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
    return [local, published].flatMap((each) => (each?.name === app.inspection.manifest.name ? [each.version] : []));
  };
  const isNewer = (other: string): boolean => compare(other, version) > 0;

  const newer =
    (await versionsOn(own)).find(isNewer) ?? (own === STABLE ? undefined : (await versionsOn(STABLE)).find(isNewer));
  if (newer) {
    app.warn([
      own === STABLE
        ? `${newer} stays the latest version, so there is no new formula or manifest`
        : `${newer} is newer, so the channel ${own} stays as it is`,
    ]);
    return [];
  }
  if (own !== STABLE) return [own];
  const local = attempt(() => readdirSync(join(folder, "download")).filter((name) => !name.includes("."))) ?? [];
  const others = [...new Set([...local, ...USUAL_CHANNELS])];
  const versions = await Promise.all(others.map(versionsOn));
  return [STABLE, ...others.filter((_, at) => versions[at]?.length && !versions[at].some(isNewer))];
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
