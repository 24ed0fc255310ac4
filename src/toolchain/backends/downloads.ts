import { copyFileSync, existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { CliError, messageOf } from "../../define/cli-error.ts";
import { rename } from "../../host/files/held-files.ts";
import { cached } from "../../host/files/staging.ts";
import { withProgress } from "../../host/output/progress.ts";
import { addPackage } from "../../host/system/package-manager.ts";
import type { Toolchain } from "../sdk.ts";

/** The registry answered, and does not have the package in that version. */
export class NotInRegistry extends CliError {}

export interface Download {
  readonly name: string;
  /** A version or a range. */
  readonly version: string;
  /** The files to keep, which end up side by side. Without it, the package is kept in node_modules with its dependencies. */
  readonly keep?: readonly string[];
}

/** Fetches a package from the user's registry into the cache, once, and returns its folder there. */
export function fetchPackage(
  { name, version, keep }: Download,
  projectRoot: string,
  { cache, signal }: Toolchain,
): Promise<string> {
  return cached(downloadFolder(cache, name, version), async (staged) => {
    const folder = join(staged, "install");
    mkdirSync(folder);
    writeFileSync(join(folder, "package.json"), "{}");
    if (existsSync(join(projectRoot, ".npmrc"))) copyFileSync(join(projectRoot, ".npmrc"), join(folder, ".npmrc"));
    // Runtimes for other platforms are the point here, and the package manager would skip them.
    const bunFlags = keep ? ["--os=*", "--cpu=*", "--libc=*"] : [];
    try {
      await withProgress(`Fetching ${name} ${version}`, () =>
        addPackage(`${name}@${version}`, { folder, cache: join(folder, ".cache"), signal, bunFlags }),
      );
    } catch (error) {
      throw /No version matching|\b404\b/.test(messageOf(error))
        ? new NotInRegistry(`the npm registry has no ${name} ${version}`)
        : error;
    }
    const files = keep?.map((file) => join(folder, "node_modules", name, file)) ?? [join(folder, "node_modules")];
    if (!existsSync(files[0] ?? "")) throw new CliError(`${name} ${version} has no ${keep?.[0]}`);
    for (const file of files.filter(existsSync)) rename(file, join(staged, basename(file)));
    rmSync(folder, { recursive: true, force: true });
  });
}

export function downloadFolder(cache: string, name: string, version: string): string {
  return join(cache, "downloads", `${name.replace("/", "+")}@${encodeURIComponent(version).replaceAll("*", "x")}`);
}
