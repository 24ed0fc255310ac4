import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CliError, messageOf } from "../errors.ts";
import { hashFile } from "../host/files/hash-file.ts";
import { printWarning } from "../host/output/progress.ts";
import { downloadSmall } from "../install/download.ts";
import { parseReleaseFile, RELEASE_LIMIT } from "../install/release-file.ts";
import { sourceAt } from "../install/release-source.ts";
import type { Job } from "./job.ts";

const TIMEOUT = 10_000;

/** Refuses a release that is not the tag's, or whose files are not the ones that its release.json lists. */
export async function checkFiles({ name, version, folder }: Job): Promise<void> {
  const { GITHUB_REF_TYPE, GITHUB_REF = "", GITHUB_REF_NAME: tag } = process.env;
  if ((GITHUB_REF_TYPE === "tag" || GITHUB_REF.startsWith("refs/tags/")) && tag !== `v${version}`) {
    throw new CliError(`the tag is ${tag}, but the release is ${name} ${version}`, {
      hint: `Set the version in package.json, or tag the commit as v${version}.`,
    });
  }
  const own = join(folder, "download", `v${version}`);
  const damaged = (file: string): Error =>
    new CliError(`${join(own, file)} is missing or has changed`, { hint: 'Run "bootline release" again.' });
  if (!existsSync(join(own, "release.json"))) throw damaged("release.json");
  const { assets } = parseReleaseFile(readFileSync(join(own, "release.json")), join(own, "release.json"));
  for (const { file, sha256 } of Object.values(assets).flatMap((asset) => [
    asset,
    ...(asset.blocks ? [asset.blocks] : []),
  ]))
    if (!existsSync(join(own, file)) || (await hashFile(join(own, file))) !== sha256) throw damaged(file);
}

/** `publish` cannot upload to the author's own server, at which the formula, the manifest and the installers point. */
export async function warnIfNotServed({ name, version, url, signal }: Job): Promise<void> {
  if (!url) return;
  const source = {
    ...sourceAt(url, { name, version }, AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT)])),
    attempts: 1,
  };
  await downloadSmall(source, `download/v${version}/release.json`, RELEASE_LIMIT).catch((error: unknown) =>
    printWarning(`users cannot install ${version} until you upload the release folder to ${url}: ${messageOf(error)}`),
  );
}
