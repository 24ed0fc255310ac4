import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { CliError } from "../../runtime/errors.ts";
import { printStatus } from "../../runtime/host/output/progress.ts";
import { apiOf, splitReleasesUrl } from "../../runtime/install/github-assets.ts";
import { isPrerelease } from "../release/release-facts.ts";
import { repositoryUrl } from "../release/release-url.ts";
import type { Repository } from "./assets.ts";
import { checkFiles, checkServed } from "./checks.ts";
import { GitHubApi, Unsettled } from "./github-api.ts";
import { publishChannels } from "./github-channels.ts";
import { publishVersion } from "./github-release.ts";
import type { Job } from "./job.ts";
import { publishToNpm } from "./npm.ts";
import { BUCKET, publishPackageFile, TAP } from "./package-repositories.ts";

// This folder sends a release folder where it belongs. It keeps no record of its own: each step looks at what its destination
// has, and makes only the changes that are left. So a step can be tried again, and so can a whole run that was killed.

const ATTEMPTS = 4;

/** The steps come in an order in which nothing ever points at what is not there yet. */
export async function publish(job: Job, sdk: string): Promise<void> {
  await checkFiles(job);
  const github = findRepository(job);
  // A mistake in these settings is found before anything is changed.
  const tap = packageRepository(job, "HOMEBREW_TAP");
  const bucket = packageRepository(job, "SCOOP_BUCKET");
  const hasPackages = (tap && job.parts.includes("homebrew")) || (bucket && job.parts.includes("scoop"));
  if (!github?.isHost) await checkServed(job, Boolean(hasPackages));

  let isLatest = !isPrerelease(job.version) && job.parts.includes("latest/download");
  if (github) {
    isLatest = await settled(job, () => publishVersion(job, github));
    await settled(job, () => publishChannels(job, github, sdk));
  }
  for (const [repository, layout, part, file] of [
    [tap, TAP, "homebrew", `${job.name.toLowerCase()}.rb`],
    [bucket, BUCKET, "scoop", `${job.name}.json`],
  ] as const) {
    if (!repository) continue;
    const path = join(job.folder, part, file);
    if (!isLatest) job.skip(`${repository.name} stays as it is, since ${job.version} is not the latest version.`);
    else if (!job.parts.includes(part) || !existsSync(path))
      job.skip(`${repository.name} stays as it is, since the release has no ${part}/${file}.`);
    else await settled(job, () => publishPackageFile(job, repository, layout, path));
  }
  const isPublic = async (): Promise<boolean> => {
    const name = process.env.GITHUB_REPOSITORY ?? github?.name;
    return !github || !(await settled(job, () => github.api.find<{ private: boolean }>(`/repos/${name}`)))?.private;
  };
  const hasNpm = await publishToNpm(job, isPublic);
  if (github || tap || bucket || hasNpm) return;
  throw new CliError("there is nowhere to publish to", {
    hint: 'Set GITHUB_TOKEN and "repository" in package.json, or HOMEBREW_TAP, SCOOP_BUCKET or NPM_TOKEN. For a server of your own, upload the release folder.',
  });
}

async function settled<T>({ signal }: Job, step: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof Unsettled)) throw error;
      if (tries === ATTEMPTS)
        throw new CliError(error.message, { hint: "Run this again. It will do only what is left." });
      printStatus(`Trying again: ${error.message}`);
      await delay(500 * tries ** 2, undefined, { signal });
    }
  }
}

/** The repository that gets the release. `isHost` says that users fetch it from there. */
function findRepository(job: Job): (Repository & { isHost: boolean }) | undefined {
  const served = splitReleasesUrl(job.url ?? "");
  const isHost = served !== undefined && apiOf(served.origin) !== undefined;
  const named = splitReleasesUrl(`${repositoryUrl(job.project)}/releases`)?.repository ?? process.env.GITHUB_REPOSITORY;
  // With GITHUB_API_URL, an address in GitHub's form is taken for an Enterprise Server's.
  const name = isHost ? served.repository : named || (process.env.GITHUB_API_URL && served?.repository);
  if (name && process.env.GITHUB_TOKEN?.trim()) {
    const api = new GitHubApi(apiAddress(isHost ? served.origin : undefined), "GITHUB_TOKEN", job.signal);
    return { name, api, isHost: name === served?.repository };
  }
  if (isHost) throw new CliError(`the release belongs in ${name} on GitHub, but GITHUB_TOKEN is not set`);
  return void job.skip(
    `GitHub is left out, since ${name ? "GITHUB_TOKEN is not set" : 'package.json has no "repository" there'}.`,
  );
}

function packageRepository({ signal }: Job, variable: string): Repository | undefined {
  const name = process.env[variable]?.trim();
  if (!name) return undefined;
  if (!/^[\w-][\w.-]*\/(?!\.+$)[\w.-]+$/.test(name))
    throw new CliError(`${variable} must name a repository as owner/name`);
  // A workflow's own token reaches only its own repository.
  const token = ["PUBLISH_TOKEN", "GITHUB_TOKEN"].find((each) => process.env[each]?.trim());
  if (!token) throw new CliError(`${variable} is set, but PUBLISH_TOKEN is not`);
  return { name, api: new GitHubApi(apiAddress(undefined), token, signal) };
}

function apiAddress(origin: string | undefined): string {
  const address = (origin && apiOf(origin)) || process.env.GITHUB_API_URL || "https://api.github.com";
  if (!URL.canParse(address)) throw new CliError("GITHUB_API_URL is not a URL");
  return address;
}
