import { existsSync } from "node:fs";
import { defineCommand } from "../define/command.ts";
import { CliError, usageError } from "../errors.ts";
import { linkOrCopy } from "../host/files/read-write.ts";
import { formatSize, printStatus } from "../host/output/progress.ts";
import { build } from "../host/process/build-info.ts";
import { isBinary, launchedFile } from "../host/process/runtime.ts";
import { fetchExecutable } from "../install/fetch-executable.ts";
import { fetchReleaseFile } from "../install/fetch-release.ts";
import { findManager } from "../install/package-managers.ts";
import { notInstalledError, type Receipt, readReceipt, withInstallLock, writeReceipt } from "../install/receipt.ts";
import { assetFor, isVersion } from "../install/release-file.ts";
import { releaseAddress, sourceOf } from "../install/release-source.ts";
import { previousFile, removeStagingFolders, startedVersion, swapIn } from "../install/swap.ts";
import type { AppManifest } from "../program/app.ts";
import { sessionOf } from "../program/session.ts";
import { compare } from "../vendor/semver.ts";

interface Result {
  readonly status: "up-to-date" | "available" | "updated" | "rolled-back" | "managed";
  readonly current: string;
  /** The version that was found, installed or restored. */
  readonly version?: string;
  readonly command?: string;
  /** The bytes that the update fetched. */
  readonly downloaded?: number;
  readonly archiveSize?: number;
  readonly message: string;
}

export default defineCommand({
  args: {
    version: {
      type: "string",
      parse: readVersion,
      description: "An exact version, newer or older; the latest if none is given",
    },
  },
  options: {
    check: { type: "boolean", conflicts: "rollback", description: "Only say whether there is an update" },
    rollback: { type: "boolean", description: "Go back to the version before the last update" },
  },
  async run(context): Promise<Result> {
    const { args, options, signal } = context;
    const session = sessionOf(context);
    const app = session.app.manifest;
    // In an existing CLI, this command is named `__update`.
    const self = `${app.name} ${session.route.entry.path}`;
    const { name, version: current } = app;
    if (options.rollback && args.version)
      throw usageError("--rollback takes no version", `Run "${self} ${args.version}".`);
    const executable = launchedFile();
    const receipt = isBinary ? readReceipt(executable) : undefined;
    const manager = receipt ? undefined : findManager(executable, name);
    if (options.check && (!manager || releaseAddress(name, undefined))) {
      const { version } = await fetchReleaseFile(sourceOf(app, receipt, signal), name, args.version);
      if (!isWanted(version, current, args.version)) return upToDate(name, current, version);
      const command = manager?.command ?? `${self}${args.version ? ` ${version}` : ""}`;
      const message = `${name} ${version} is available; this is ${current}. Run: ${command}`;
      return { status: "available", current, version, command, message };
    }
    if (manager) {
      const message = `${name} was installed by ${manager.name}. To update it, run: ${manager.command}`;
      return { status: "managed", current, command: manager.command, message };
    }
    if (!isBinary) throw new CliError(`${name} is running from scripts, so there is no binary to update`);
    const hint = `Download the new version the same way, or run "${name} __install" once to have updates managed.`;
    if (!receipt) throw notInstalledError(executable, hint);
    return withInstallLock(executable, () =>
      options.rollback
        ? rollBack(app, executable, receipt, self)
        : update(app, executable, receipt, args.version, signal),
    );
  },
  print: ({ message }) => console.log(message),
});

async function update(
  app: AppManifest,
  executable: string,
  receipt: Receipt,
  wanted: string | undefined,
  signal: AbortSignal,
): Promise<Result> {
  const { name } = app;
  // An update that was killed just after its swap leaves a whole binary behind, and this update may not swap at all.
  removeStagingFolders(executable);
  const source = sourceOf(app, receipt, signal);
  const release = await fetchReleaseFile(source, name, wanted);
  const { version } = release;
  // The file is asked, because another update may have replaced it while this one waited for the lock.
  const current = await startedVersion(executable, name);
  if (!isWanted(version, current, wanted)) return upToDate(name, current, version);
  const asset = assetFor(release, build?.target ?? receipt.target);
  const title = `${name} ${version}`;
  const traffic = { bytes: 0 };
  await swapIn(executable, async (staged) => {
    await fetchExecutable({
      source,
      title,
      folder: `download/v${version}`,
      asset,
      installed: executable,
      staged,
      traffic,
    });
    const started = await startedVersion(staged, title);
    if (started !== version) throw new CliError(`the download of ${title} calls itself "${started.slice(0, 80)}"`);
    signal.throwIfAborted();
  });
  writeReceipt(executable, { ...receipt, version });
  if (traffic.bytes < asset.size)
    printStatus(`Downloaded ${formatSize(traffic.bytes)} instead of ${formatSize(asset.size)}`);
  const sizes = { downloaded: traffic.bytes, archiveSize: asset.size };
  return { status: "updated", current, version, ...sizes, message: `Updated ${name} from ${current} to ${version}.` };
}

async function rollBack(app: AppManifest, executable: string, receipt: Receipt, self: string): Promise<Result> {
  const { name, version: current } = app;
  if (!existsSync(previousFile(executable))) {
    throw new CliError("there is no earlier version to go back to", {
      hint: `Run "${self} <version>" for a version of your choice.`,
    });
  }
  const version = await swapIn(executable, (staged) => {
    linkOrCopy(previousFile(executable), staged);
    return startedVersion(staged, "the previous version");
  });
  writeReceipt(executable, { ...receipt, version });
  return { status: "rolled-back", current, version, message: `Rolled ${name} back from ${current} to ${version}.` };
}

/** Going back takes an exact version, so a stale mirror cannot downgrade anyone. */
function isWanted(version: string, current: string, exact: string | undefined): boolean {
  return exact ? version !== current : compare(version, current) > 0;
}

function upToDate(name: string, current: string, version: string): Result {
  const detail = version === current ? "" : ` The latest release is ${version}.`;
  return { status: "up-to-date", current, version, message: `${name} ${current} is up to date.${detail}` };
}

function readVersion(text: string): string {
  const version = text.replace(/^v/, "");
  if (version === "latest") return "";
  if (!isVersion(version)) throw new Error("expected a whole version, such as 1.2.3");
  return version;
}
