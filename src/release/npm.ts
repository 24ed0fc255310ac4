import { chmodSync, copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeJsonFile } from "../host/files/json-file.ts";
import { linkOrCopy } from "../host/system/replace-executable.ts";
import type { PreparedApp } from "../toolchain/prepared-app.ts";
import { executableName, nodePlatform } from "../toolchain/targets.ts";
import { isPrerelease, onePerPlatform, platformOf, type ReleaseFacts } from "./facts.ts";
import { legalFiles, ownLicences } from "./legal.ts";

/** A package for each platform, and one with a launcher that depends on them all. None has an install script. */
export async function writeNpmPackages(app: PreparedApp, facts: ReleaseFacts, folder: string): Promise<void> {
  const { json } = app.project;
  const name = json.name ?? facts.name;
  const { version, description, homepage, licence: license } = facts;
  const publishConfig = isPrerelease(version) ? { tag: "next" } : undefined;
  const shared = { version, description, homepage, license, repository: json.repository, publishConfig };
  const optionalDependencies: Record<string, string> = {};

  for (const { target, binary } of onePerPlatform(facts.archives)) {
    const platform = platformOf(target);
    const root = join(folder, `${facts.name}-${platform}`);
    const libc = target.os === "linux" ? [target.musl ? "musl" : "glibc"] : undefined;
    const limits = { os: [nodePlatform(target)], cpu: [target.arch], libc, preferUnplugged: true };
    writeJsonFile(join(root, "package.json"), { name: `${name}-${platform}`, ...shared, ...limits });
    linkOrCopy(binary, join(root, executableName(facts.name, target)));
    for (const { name: file, text } of await legalFiles(app, target)) writeFileSync(join(root, file), text);
    optionalDependencies[`${name}-${platform}`] = version;
  }

  const root = join(folder, facts.name);
  mkdirSync(root);
  writeJsonFile(join(root, "package.json"), {
    name,
    ...shared,
    bin: { [facts.name]: "launcher.cjs" },
    optionalDependencies,
  });
  copyFileSync(join(app.toolchain.sdk, "templates/release/npm-launcher.cjs"), join(root, "launcher.cjs"));
  chmodSync(join(root, "launcher.cjs"), 0o755);
  for (const { name: file, text } of ownLicences(app)) writeFileSync(join(root, file), text);
}
