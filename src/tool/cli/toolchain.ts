import { mkdtempSync, realpathSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { CommandContext } from "../../runtime/define/context.ts";
import { checkOwner } from "../../runtime/host/embedded/cache-folders.ts";
import { cached, removeQuietly } from "../../runtime/host/files/staging.ts";
import { build } from "../../runtime/host/process/build-info.ts";
import { readAsset } from "../../runtime/index.ts";
import { extract } from "../../runtime/vendor/tar.ts";
import type { Toolchain } from "../toolchain/sdk.ts";

/** The standalone tool carries bootline's npm package as this asset. */
const PACKAGE_ASSET = "dist/bootline.tgz";

export async function openToolchain(
  { paths, onCleanup }: Pick<CommandContext, "paths" | "onCleanup">,
  signal?: AbortSignal,
): Promise<Toolchain> {
  const digest = build?.assets[PACKAGE_ASSET];
  // Installed from npm, the tool lies in dist/tool of that very package.
  if (!digest) return { sdk: realpathSync(join(build?.folder ?? "", "../..")), cache: paths.cache, signal };

  const open = async (cache: string): Promise<Toolchain> => {
    checkOwner(cache);
    const sdk = await cached(join(cache, "sdk", digest), async (staged) => {
      writeFileSync(join(staged, "package.tgz"), readAsset(PACKAGE_ASSET));
      await extract({ file: join(staged, "package.tgz"), cwd: staged, strip: 1, preserveOwner: false });
    });
    return { sdk: realpathSync(sdk), cache, signal };
  };
  return open(paths.cache).catch(() => {
    // With no home folder to write to, a cache for this run alone will do.
    const cache = mkdtempSync(join(tmpdir(), "bootline-"));
    onCleanup(() => removeQuietly(cache));
    return open(cache);
  });
}
