import { existsSync } from "node:fs";
import { CliError, usageError } from "../define/cli-error.ts";
import { defineCommand } from "../define/command.ts";
import { variableName } from "../define/names.ts";
import { absolutePath } from "../host/files/paths.ts";
import { build } from "../host/launch/build-info.ts";
import { isBinary, launchedFile } from "../host/launch/how-launched.ts";
import { linkOrCopy } from "../host/system/replace-executable.ts";
import type { Source } from "../install/download.ts";
import { fetchExecutable, fetchReleaseFile } from "../install/fetch-release.ts";
import { findManager } from "../install/package-managers.ts";
import { type Receipt, readReceipt, withInstallLock, writeReceipt } from "../install/receipt.ts";
import { assetFor, isVersion } from "../install/release-file.ts";
import { previousFile, startedVersion, swapIn } from "../install/swap.ts";
import type { AppManifest } from "../program/app.ts";
import { sessionOf } from "../program/session.ts";
import { compare } from "../vendor/semver.ts";

interface Result {
  readonly status: "up-to-date" | "available" | "updated" | "rolled-back" | "managed";
  readonly current: string;
  /** The version that was found, installed or restored. */
  readonly version?: string;
  /** What to run to update. */
  readonly command?: string;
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
    const app = sessionOf(context).app.manifest;
    const { name, version: current } = app;
    if (options.rollback && args.version)
      throw usageError("--rollback takes no version", `Run "${name} update ${args.version}".`);
    const executable = launchedFile();
    const receipt = isBinary ? readReceipt(executable) : undefined;
    const manager = receipt ? undefined : findManager(executable, name);
    if (options.check && (!manager || build?.releaseUrl || process.env[variableName(name, "RELEASE_URL")])) {
      const { version } = await fetchReleaseFile(sourceOf(app, receipt, signal), {
        name,
        version: args.version,
        publicKey: build?.publicKey,
      });
      if (!isWanted(version, current, args.version)) return upToDate(name, current, version);
      const command = manager?.command ?? `${name} update${args.version ? ` ${version}` : ""}`;
      return {
        status: "available",
        current,
        version,
        command,
        message: `${name} ${version} is available; this is ${current}. Run: ${command}`,
      };
    }
    if (manager) {
      const message = `${name} was installed by ${manager.name}. To update it, run: ${manager.command}`;
      return { status: "managed", current, command: manager.command, message };
    }
    if (!isBinary) throw new CliError(`${name} is running from scripts, so there is no binary to update`);
    if (!receipt) {
      throw new CliError(`${executable} was not put there by the installer, so it is left alone`, {
        hint: `Download the new version the same way, or run "${name} __install" once to have updates managed.`,
      });
    }
    return withInstallLock(executable, () =>
      options.rollback ? rollBack(app, executable, receipt) : update(app, executable, receipt, args.version, signal),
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
  const source = sourceOf(app, receipt, signal);
  const release = await fetchReleaseFile(source, { name, version: wanted, publicKey: build?.publicKey });
  const { version } = release;
  // Asked of the file, because another update may have replaced it while this one waited for the lock.
  const current = await startedVersion(executable, name);
  if (!isWanted(version, current, wanted)) return upToDate(name, current, version);
  const asset = assetFor(release, build?.target ?? receipt.target);
  await swapIn(executable, async (staged) => {
    await fetchExecutable(source, release, asset, staged);
    const started = await startedVersion(staged, `${name} ${version}`);
    if (started !== version)
      throw new CliError(`the download of ${name} ${version} calls itself "${started.slice(0, 80)}"`);
    signal.throwIfAborted();
  });
  writeReceipt(executable, { ...receipt, version });
  return { status: "updated", current, version, message: `Updated ${name} from ${current} to ${version}.` };
}

async function rollBack(app: AppManifest, executable: string, receipt: Receipt): Promise<Result> {
  const { name, version: current } = app;
  if (!existsSync(previousFile(executable))) {
    throw new CliError("there is no earlier version to go back to", {
      hint: `Run "${name} update <version>" for a version of your choice.`,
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

function sourceOf(app: AppManifest, receipt: Receipt | undefined, signal: AbortSignal): Source {
  const { name, version } = app;
  const variable = variableName(name, "RELEASE_URL");
  const base = process.env[variable] || receipt?.releaseUrl || build?.releaseUrl;
  if (!base)
    throw new CliError(`${name} does not know where its releases are`, {
      hint: `Set ${variable} to their URL or folder.`,
    });
  return { base: /^[a-z]{2,}:/i.test(base) ? base : absolutePath(base), userAgent: `${name}/${version}`, signal };
}

function readVersion(text: string): string {
  const version = text.replace(/^v/, "");
  if (version === "latest") return "";
  if (!isVersion(version)) throw new Error("expected a whole version, such as 1.2.3");
  return version;
}
