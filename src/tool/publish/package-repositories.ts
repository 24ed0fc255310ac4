import { readFileSync } from "node:fs";
import { basename, posix } from "node:path";
import { CliError } from "../../runtime/errors.ts";
import { isVersion } from "../../runtime/install/release-file.ts";
import { compare } from "../../runtime/vendor/semver.ts";
import type { Repository } from "./assets.ts";
import type { Job } from "./job.ts";

interface Entry {
  readonly name: string;
  readonly type: string;
}

/** How a package manager finds the packages of a repository. */
interface Layout {
  /** It reads only the first of these that exists, and else the root. Making one would hide the packages of another. */
  readonly folders: readonly [string, ...string[]];
  readonly suffix: string;
  readonly version: RegExp;
}

export const TAP: Layout = {
  folders: ["Formula", "HomebrewFormula"],
  suffix: ".rb",
  version: /^\s*version "(.*?)"|\/download\/v(.*?)\//m,
};
export const BUCKET: Layout = { folders: ["bucket"], suffix: ".json", version: /"version":\s*"(.*?)"/ };

/** Commits a formula to a tap, or a manifest to a bucket. */
export async function publishPackageFile(
  job: Job,
  repository: Repository,
  layout: Layout,
  file: string,
): Promise<void> {
  const { api, name } = repository;
  const path = await placeOf(repository, layout, basename(file));
  const existing = await api.find<{ sha: string; content: string }>(contents(name, path));
  const [present, text] = [Buffer.from(existing?.content ?? "", "base64").toString(), readFileSync(file, "utf8")];
  if (present === text) return;
  const version = layout.version.exec(present)?.slice(1).find(Boolean) ?? "";
  if (isVersion(version) && compare(version, job.version) > 0)
    return void job.skip(`${name} stays as it is, since it has ${version}.`);
  const json = {
    message: `${job.name} ${job.version}`,
    content: Buffer.from(text).toString("base64"),
    sha: existing?.sha,
  };
  await job.change(`Commit ${path} to ${name}`, () => api.write("PUT", contents(name, path), { json }));
}

async function placeOf({ api, name }: Repository, { folders, suffix }: Layout, file: string): Promise<string> {
  // An empty repository has no root.
  const list = async (folder: string): Promise<Entry[]> => {
    const entries = (await api.find<Entry[]>(contents(name, folder))) ?? [];
    if (Array.isArray(entries)) return entries;
    throw new CliError(`${folder} in ${name} is not a folder`);
  };
  const hasPackages = (entries: readonly Entry[]): boolean => entries.some((each) => each.name.endsWith(suffix));
  const hasFolder = (entries: readonly Entry[], folder: string): boolean =>
    entries.some((each) => each.name === folder && each.type === "dir");

  const root = await list("");
  const folder = folders.find((each) => hasFolder(root, each));
  if (!folder) return hasPackages(root) ? file : posix.join(folders[0], file);
  // A large repository has a folder for each first letter, and a second copy of the file would make its name ambiguous.
  const entries = await list(folder);
  if (entries.some((each) => each.name === file)) return posix.join(folder, file);
  const subfolders = entries.filter(({ type }) => type === "dir").map((each) => posix.join(folder, each.name));
  for (const subfolder of subfolders)
    if ((await list(subfolder)).some((each) => each.name === file)) return posix.join(subfolder, file);
  const isByLetter = !hasPackages(entries) && entries.some((each) => each.type === "dir" && each.name.length === 1);
  return posix.join(folder, isByLetter ? file.charAt(0).toLowerCase() : "", file);
}

function contents(repository: string, path: string): string {
  return `/repos/${repository}/contents/${path.split("/").map(encodeURIComponent).join("/")}`;
}
