import { createHash } from "node:crypto";
import type { GitHubApi } from "./github-api.ts";
import type { Job } from "./job.ts";

/** Below this size, a file that GitHub has no digest of is fetched to be compared. A larger one is known by its size. */
const COMPARED_SIZE = 2 ** 18;
const STAGED = ".new";

export interface Asset {
  readonly id: number;
  readonly name: string;
  readonly size: number;
  /** An upload that failed stays in another state than "uploaded". */
  readonly state: string;
  readonly digest?: string | null;
}

export interface Release {
  readonly id: number;
  readonly tag_name: string;
  readonly draft: boolean;
  readonly prerelease: boolean;
  readonly upload_url: string;
  readonly assets: readonly Asset[];
}

export interface Repository {
  readonly api: GitHubApi;
  /** `owner/name`. */
  readonly name: string;
}

export type Files = ReadonlyMap<string, Blob>;

export function assetPath({ name }: Repository, { id }: Asset): string {
  return `/repos/${name}/releases/assets/${id}`;
}

/** The assets of a release. Undefined stands for the draft that a dry run has not made. */
export async function listAssets({ api, name }: Repository, release: Release | undefined): Promise<Asset[]> {
  return release ? api.list<Asset>(`/repos/${name}/releases/${release.id}/assets`) : [];
}

export async function isSame(repository: Repository, asset: Asset, file: Blob): Promise<boolean> {
  if (asset.state !== "uploaded" || asset.size !== file.size) return false;
  if (asset.digest?.startsWith("sha256:"))
    return (
      asset.digest ===
      `sha256:${createHash("sha256")
        .update(await file.bytes())
        .digest("hex")}`
    );
  const isSmallText = file.size < COMPARED_SIZE && !/\.(gz|zip|blocks)$/.test(asset.name);
  return !isSmallText || (await repository.api.readAsset(assetPath(repository, asset))) === (await file.text());
}

/** Makes the release have these files, in their order. Any other asset, such as one that its author added, stays. */
export async function syncAssets(
  job: Job,
  repository: Repository,
  tag: string,
  release: Release | undefined,
  files: Files,
): Promise<void> {
  const assets = await listAssets(repository, release);
  const remove = (asset: Asset | undefined): Promise<void> | undefined =>
    asset && repository.api.remove(assetPath(repository, asset));
  const upload = (name: string, bytes: Blob): Promise<Asset> => {
    const address = `${release?.upload_url.replace(/\{.*/, "")}?name=${encodeURIComponent(name)}`;
    return repository.api.write<Asset>("POST", address, { bytes });
  };
  for (const [name, file] of files) {
    const [old, left] = [name, name + STAGED].map((each) => assets.find((asset) => asset.name === each));
    if (old && (await isSame(repository, old, file))) {
      if (left) await job.change(`Remove ${left.name} from ${tag}`, async () => remove(left));
      continue;
    }
    await job.change(`${old?.state === "uploaded" ? "Replace" : "Upload"} ${name} in ${tag}`, async () => {
      if (!left && (old?.state !== "uploaded" || release?.draft)) {
        await remove(old);
        return upload(name, file);
      }
      // GitHub cannot overwrite an asset. With the new one uploaded first, users miss the file only between two quick calls.
      const isStaged = left && (await isSame(repository, left, file));
      if (!isStaged) await remove(left);
      const staged = isStaged ? left : await upload(name + STAGED, file);
      await remove(old);
      return repository.api.write("PATCH", assetPath(repository, staged), { json: { name } });
    });
  }
}
