import { chmodSync, copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { isRecord, refuser } from "../../../runtime/define/shape.ts";
import { writeJsonFile } from "../../../runtime/host/files/json-file.ts";
import { linkOrCopy } from "../../../runtime/host/files/read-write.ts";
import { STABLE } from "../../../runtime/install/release-file.ts";
import { writeOtherCommands } from "../../toolchain/generate/other-commands.ts";
import type { PreparedApp } from "../../toolchain/prepare/prepared-app.ts";
import type { PackageJson, Project } from "../../toolchain/read/project.ts";
import { executableName, nodePlatform } from "../../toolchain/targets.ts";
import { legalFiles, ownLicences } from "../legal.ts";
import { isPrerelease, onePerPlatform, platformOf, type ReleaseFacts } from "../release-facts.ts";
import { runnersRepository } from "../release-url.ts";

/**
 * pnpm and Yarn let these keys of `publishConfig` replace the manifest's own. They describe the app's sources, not a
 * binary.
 */
const OVERRIDES =
  /^(name|bin|main|module|browser|type|types|typings|typesVersions|exports|imports|os|cpu|libc|engines|directory|linkDirectory|executableFiles)$/;

/** The name under which the binaries go to npm, if they do. Refuses a name whose users would lose something. */
export function npmNameOf({ root, json, settings }: Project, app: string): string | undefined {
  if (!settings.npm) return undefined;
  const own = json.name ?? app;
  if (settings.npm !== true && settings.npm !== own) return settings.npm;
  const refuse = refuser(join(root, "package.json"));
  const lost = ["main", "exports"].filter((key) => json[key]).map((key) => `"${key}"`);
  if (lost.length > 0)
    refuse(
      `"bootline.npm" would replace the package ${own} by a launcher, which lacks ${lost.join(" and ")}`,
      `Give the binaries a name of their own, such as "npm": "${own}-bin".`,
    );
  if (json.private) refuse('it has both "private" and "bootline.npm"', "Remove one of them.");
  return own;
}

/** A package for each platform, and one with a launcher that depends on them all. None has an install script. */
export async function writeNpmPackages(
  app: PreparedApp,
  name: string,
  facts: ReleaseFacts,
  folder: string,
): Promise<void> {
  const { json } = app.project;
  const { version, description, homepage, licence: license } = facts;
  // npm checks provenance against this field.
  const repository = json.repository ?? (runnersRepository() && { type: "git", url: `git+${runnersRepository()}.git` });
  const shared = { version, description, homepage, license, repository, publishConfig: publishConfigOf(json, facts) };
  const optionalDependencies: Record<string, string> = {};

  for (const { target, binary } of onePerPlatform(facts.archives)) {
    const platform = platformOf(target);
    const root = join(folder, `${facts.name}-${platform}`);
    const libc = target.os === "linux" ? [target.musl ? "musl" : "glibc"] : undefined;
    const limits = { os: [nodePlatform(target)], cpu: [target.arch], libc, preferUnplugged: true };
    const executable = executableName(facts.name, target);
    // pnpm keeps a file's executable bit only if the file is a `bin`. The name must differ from the launcher's.
    const bin = { [basename(root)]: executable };
    writeJsonFile(join(root, "package.json"), { name: `${name}-${platform}`, ...shared, ...limits, bin });
    linkOrCopy(binary, join(root, executable));
    for (const { name: file, text } of await legalFiles(app, target)) writeFileSync(join(root, file), text);
    optionalDependencies[`${name}-${platform}`] = version;
  }

  const root = join(folder, facts.name);
  mkdirSync(root);
  writeJsonFile(join(root, "package.json"), {
    name,
    ...shared,
    bin: { [facts.name]: "launcher.cjs", ...writeOtherCommands(root, facts.otherNames, "launcher.cjs") },
    optionalDependencies,
  });
  copyFileSync(join(app.toolchain.sdk, "templates/release/npm-launcher.cjs"), join(root, "launcher.cjs"));
  chmodSync(join(root, "launcher.cjs"), 0o755);
  for (const { name: file, text } of ownLicences(app)) writeFileSync(join(root, file), text);
}

function publishConfigOf({ publishConfig }: PackageJson, { version, channels }: ReleaseFacts): object | undefined {
  const own = Object.entries(isRecord(publishConfig) ? publishConfig : {}).filter(([key]) => !OVERRIDES.test(key));
  const config = Object.fromEntries(own);
  if (!channels.includes(STABLE) && (config.tag ?? "latest") === "latest")
    config.tag = isPrerelease(version) ? "next" : "previous";
  return Object.keys(config).length > 0 ? config : undefined;
}
