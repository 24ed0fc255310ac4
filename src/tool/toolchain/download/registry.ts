import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { CliError, messageOf } from "../../../runtime/errors.ts";
import { rename } from "../../../runtime/host/files/read-write.ts";
import { cached } from "../../../runtime/host/files/staging.ts";
import { withProgress } from "../../../runtime/host/output/progress.ts";
import { addPackage } from "../../../runtime/host/system/package-manager.ts";
import { readLockfile } from "../read/lockfile.ts";
import { projectNpmrc } from "../read/registry-settings.ts";
import type { Toolchain } from "../sdk.ts";

// This folder fetches runtimes, pkg and other platforms' packages from the user's npm registry, into bootline's cache.

export class NotInRegistry extends CliError {}

export interface Download {
  readonly name: string;
  /** A version or a range. */
  readonly version: string;
  /** The files to keep, side by side. Without `keep`, the package stays in node_modules with its dependencies. */
  readonly keep?: readonly string[];
}

/** Without these flags, the package manager would skip the packages for other platforms. */
const ANY_PLATFORM = ["--os=*", "--cpu=*", "--libc=*"];

/** Fetches a package from the user's registry into the cache, once, and returns its folder there. */
export function fetchPackage(download: Download, projectRoot: string, toolchain: Toolchain): Promise<string> {
  const { name, version, keep } = download;
  return cached(downloadFolder(toolchain.cache, name, version), async (staged) => {
    const folder = await install(download, staged, keep ? ANY_PLATFORM : [], projectRoot, toolchain);
    const files = keep?.map((file) => join(folder, "node_modules", name, file)) ?? [join(folder, "node_modules")];
    if (!existsSync(files[0] ?? "")) throw new CliError(`${name} ${version} has no ${keep?.[0]}`);
    for (const file of files.filter(existsSync)) rename(file, join(staged, basename(file)));
    rmSync(folder, { recursive: true, force: true });
  });
}

/** Fetches all files of one package, for any platform. `integrity` is the hash that its archive was checked against. */
export async function fetchWholePackage(
  { name, version }: Download,
  projectRoot: string,
  toolchain: Toolchain,
): Promise<{ root: string; integrity: string }> {
  const place = join(toolchain.cache, "packages", basename(downloadFolder("", name, version)));
  await cached(place, async (staged) => {
    const flags = [...ANY_PLATFORM, "--omit=optional", "--omit=peer", "--save-text-lockfile"];
    const folder = await install({ name, version }, staged, flags, projectRoot, toolchain);
    const { integrity } = readLockfile(folder, "bun.lock").packages.find((each) => each.name === name) ?? {};
    if (!integrity) throw new CliError(`the registry gives no hash for ${name} ${version}, so it cannot be checked`);
    writeFileSync(join(staged, "integrity"), integrity);
    mkdirSync(dirname(join(staged, "node_modules", name)), { recursive: true });
    rename(join(folder, "node_modules", name), join(staged, "node_modules", name));
    rmSync(folder, { recursive: true, force: true });
  });
  return { root: join(place, "node_modules", name), integrity: readFileSync(join(place, "integrity"), "utf8") };
}

async function install(
  { name, version }: Download,
  staged: string,
  bunFlags: readonly string[],
  projectRoot: string,
  { signal }: Toolchain,
): Promise<string> {
  const folder = join(staged, "install");
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), "{}");
  writeFileSync(join(folder, ".npmrc"), projectNpmrc(projectRoot), { mode: 0o600 });
  try {
    await withProgress(`Fetching ${name} ${version}`, () =>
      addPackage(`${name}@${version}`, { folder, cache: join(folder, ".cache"), signal, bunFlags }),
    );
  } catch (error) {
    throw /No version matching|\b404\b/.test(messageOf(error))
      ? new NotInRegistry(`the npm registry has no ${name} ${version}`)
      : error;
  }
  return folder;
}

export function downloadFolder(cache: string, name: string, version: string): string {
  return join(cache, "downloads", `${name.replace("/", "+")}@${encodeURIComponent(version).replaceAll("*", "x")}`);
}
