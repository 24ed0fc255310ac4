import { existsSync } from "node:fs";
import { defineCommand } from "../define/command.ts";
import { CliError, usageError } from "../errors.ts";
import { linkOrCopy } from "../host/files/read-write.ts";
import { removeQuietly } from "../host/files/staging.ts";
import { formatSize, printStatus } from "../host/output/progress.ts";
import { build } from "../host/process/build-info.ts";
import { isBinary, launchedFile } from "../host/process/runtime.ts";
import { runProgram } from "../host/system/programs.ts";
import { channelOf, readChannel, STABLE } from "../install/channel.ts";
import { fetchExecutable } from "../install/fetch-executable.ts";
import { fetchExactRelease, fetchNewestRelease } from "../install/fetch-release.ts";
import { lastCheckFile } from "../install/last-check.ts";
import { findManager } from "../install/package-managers.ts";
import { notInstalledError, type Receipt, readReceipt, withInstallLock, writeReceipt } from "../install/receipt.ts";
import { assetFor, isVersion, type ReleaseFile } from "../install/release-file.ts";
import { type ReleaseSource, releaseAddress, sourceOf } from "../install/release-source.ts";
import { previousFile, removeStagingFolders, startedVersion, swapIn } from "../install/swap.ts";
import type { AppManifest } from "../program/app.ts";
import { sessionOf } from "../program/session.ts";
import { compare } from "../vendor/semver.ts";

interface Result {
  readonly status: "up-to-date" | "available" | "updated" | "rolled-back" | "managed";
  readonly current: string;
  /** The version that was found, installed or restored. */
  readonly version?: string;
  readonly channel?: string;
  readonly command?: string;
  /** The bytes that the update fetched. */
  readonly downloaded?: number;
  readonly archiveSize?: number;
  readonly message: string;
}

/** What the user asked for. */
interface Request {
  readonly version: string | undefined;
  readonly channel: string;
  readonly isNewChannel: boolean;
  /** The words that run this command. */
  readonly self: string;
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
    channel: {
      type: "string",
      parse: readChannel,
      conflicts: "rollback",
      description: "Follow this channel from now on, such as beta. The usual one is stable",
    },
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
    // A package manager keeps no receipt, so there the version tells the channel.
    const followed = receipt ? (receipt.channel ?? STABLE) : channelOf(current);
    const channel = options.channel ?? followed;
    const request = { version: args.version, channel, isNewChannel: channel !== followed, self };
    if (options.check && (!manager || releaseAddress(name, undefined))) {
      const { version } = await findRelease(sourceOf(app, receipt, signal), name, request);
      if (!isWanted(version, current, args.version)) return upToDate(name, current, version, request);
      const words = [self, args.version && version, request.isNewChannel && `--channel ${channel}`];
      const command = manager ? findManager(executable, name, version)?.command : words.filter(Boolean).join(" ");
      const message = `${name} ${version} is available; this is ${current}. Run: ${command}`;
      return { status: "available", current, version, channel, command, message };
    }
    if (manager) {
      const message = `${name} was installed by ${manager.name}. To update it, run: ${manager.command}`;
      return { status: "managed", current, command: manager.command, message };
    }
    if (!isBinary) throw new CliError(`${name} is running from scripts, so there is no binary to update`);
    const hint = `Download the new version the same way, or run "${name} __install" once to have updates managed.`;
    if (!receipt) throw notInstalledError(executable, hint);
    const result = await withInstallLock(executable, () => {
      // Another install may have changed the receipt while this run waited for the lock.
      const latest = readReceipt(executable) ?? receipt;
      return options.rollback
        ? rollBack(app, executable, latest, self)
        : update(app, executable, latest, request, signal);
    });
    // The new binary knows its own man pages. One that is older than this flag refuses it, which is no loss.
    if (receipt.extras && result.status !== "up-to-date")
      await runProgram(executable, ["__install", "--refresh"], { timeout: 60_000 }).catch(() => {});
    return result;
  },
  print: ({ message }) => console.log(message),
});

async function update(
  app: AppManifest,
  executable: string,
  receipt: Receipt,
  request: Request,
  signal: AbortSignal,
): Promise<Result> {
  const { name } = app;
  // An update that was killed just after its swap leaves a whole binary behind, and this update may not swap at all.
  removeStagingFolders(executable);
  const source = sourceOf(app, receipt, signal);
  const release = await findRelease(source, name, request);
  const { version } = release;
  // The file is asked, because another update may have replaced it while this one waited for the lock.
  const current = await startedVersion(executable, name);
  const { channel, isNewChannel } = request;
  const record = (installed: string): void => {
    writeReceipt(executable, { ...receipt, version: installed, ...(isNewChannel && { channel }) });
    if (!isNewChannel) return;
    // The last check's notice is about the other channel.
    removeQuietly(lastCheckFile(name));
    printStatus(`${name} now follows the channel ${channel}.`);
  };
  if (!isWanted(version, current, request.version)) {
    if (isNewChannel) record(current);
    return upToDate(name, current, version, request);
  }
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
  record(version);
  if (traffic.bytes < asset.size)
    printStatus(`Downloaded ${formatSize(traffic.bytes)} instead of ${formatSize(asset.size)}`);
  const sizes = { downloaded: traffic.bytes, archiveSize: asset.size };
  return {
    status: "updated",
    current,
    version,
    channel,
    ...sizes,
    message: `Updated ${name} from ${current} to ${version}.`,
  };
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

function findRelease(
  source: ReleaseSource,
  name: string,
  { version, channel, isNewChannel }: Request,
): Promise<ReleaseFile> {
  return version
    ? fetchExactRelease(source, name, version)
    : fetchNewestRelease(source, name, channel, { mayBeGone: !isNewChannel });
}

function upToDate(name: string, current: string, version: string, request: Request): Result {
  const { channel, self, isNewChannel } = request;
  const detail = version === current ? "" : ` The latest release is ${version}.`;
  const own = channelOf(current);
  const isOffChannel = channel === STABLE && own !== STABLE && !isNewChannel && !request.version;
  const advice = isOffChannel ? ` For newer ${own} versions, run: ${self} --channel ${own}` : "";
  return {
    status: "up-to-date",
    current,
    version,
    channel,
    message: `${name} ${current} is up to date.${detail}${advice}`,
  };
}

function readVersion(text: string): string {
  const version = text.replace(/^v/, "");
  if (version === "latest") return "";
  if (!isVersion(version)) throw new Error("expected a whole version, such as 1.2.3");
  return version;
}
