import { attempt } from "../../runtime/errors.ts";
import { channelOf, isChannelName, parseReleaseFile, STABLE } from "../../runtime/install/release-file.ts";
import { compare } from "../../runtime/vendor/semver.ts";
import { installScripts } from "../release/installers.ts";
import { isPrerelease } from "../release/release-facts.ts";
import { assetPath, type Files, type Release, type Repository, syncAssets } from "./assets.ts";
import {
  createDraft,
  editRelease,
  listReleases,
  otherStableReleases,
  versionFiles,
  versionOf,
  withTag,
} from "./github-release.ts";
import type { Job } from "./job.ts";

/** Brings each channel that this version leads up to it. On GitHub, a channel is a prerelease whose tag is its name. */
export async function publishChannels(job: Job, repository: Repository, sdk: string): Promise<void> {
  const { name, version } = job;
  const releases = await listReleases(repository);
  const own = channelOf(version);
  if (own === STABLE && isPrerelease(version)) return;
  const published = releases.filter(({ draft }) => !draft).flatMap((release) => versionOf(release) ?? []);
  const [stable] = otherStableReleases(releases, version);

  for (const channel of own === STABLE ? releases.filter(isChannel).map(({ tag_name }) => tag_name) : [own]) {
    const existing = withTag(releases, channel);
    const rivals = [
      stable?.version,
      await versionIn(repository, existing),
      ...published.filter((each) => channelOf(each) === channel),
    ];
    const newer = rivals.find((other) => other && compare(other, version) > 0);
    if (newer) {
      job.skip(`The channel ${channel} stays as it is, since ${newer} is newer.`);
      continue;
    }
    const body = `The newest ${channel} version of ${name}. Its installers and updates read the files of this release.`;
    const release =
      existing ??
      (await createDraft(job, repository, { tag_name: channel, name: `${channel} channel`, body, prerelease: true }));
    await syncAssets(job, repository, channel, release, channelFiles(job, channel, sdk));
    if (!release || release.draft || !release.prerelease) {
      const json = { tag_name: channel, draft: false, prerelease: true, make_latest: "false" };
      await job.change(`Publish the channel ${channel}`, () => editRelease(repository, release, json));
    }
  }
}

/** An author's own rolling release, such as a nightly build, has none of our files and is left alone. */
function isChannel({ tag_name, assets }: Release): boolean {
  return isChannelName(tag_name) && assets.some(({ name }) => /^release\.json(\.new)?$/.test(name));
}

/** The version that a channel names now. The release of that version may have been deleted since. */
async function versionIn(repository: Repository, channel: Release | undefined): Promise<string | undefined> {
  const asset = channel?.assets.find(({ name, state }) => name === "release.json" && state === "uploaded");
  const text = asset && (await repository.api.readAsset(assetPath(repository, asset)));
  return attempt(() => parseReleaseFile(Buffer.from(text ?? ""), "").version);
}

function channelFiles(job: Job, channel: string, sdk: string): Files {
  const scripts = Object.entries(installScripts(sdk, { name: job.name, channel, url: job.url }));
  const lists = [...versionFiles(job)].filter(([name]) => name.startsWith("release.json"));
  return new Map([...scripts.map(([name, text]) => [name, new Blob([text])] as const), ...lists]);
}
