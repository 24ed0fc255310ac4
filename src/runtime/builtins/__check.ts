import { defineCommand } from "../define/command.ts";
import { writeJsonFile } from "../host/files/json-file.ts";
import { asOwnerOf } from "../host/files/sudo.ts";
import { build } from "../host/process/build-info.ts";
import { isBinary, launchedFile } from "../host/process/runtime.ts";
import { fetchNewestRelease } from "../install/fetch-release.ts";
import { type LastCheck, lastCheckFile } from "../install/last-check.ts";
import { findManager } from "../install/package-managers.ts";
import { readReceipt } from "../install/receipt.ts";
import { followedChannel } from "../install/release-file.ts";
import { sourceOf } from "../install/release-source.ts";
import { updateCommandOf } from "../install/update-command.ts";
import { sessionOf } from "../program/session.ts";
import { compare } from "../vendor/semver.ts";

export default defineCommand({
  async run(context) {
    const { app } = sessionOf(context);
    const { name, version } = app.manifest;
    const receipt = isBinary ? readReceipt(launchedFile()) : undefined;
    const channel = followedChannel(receipt, version);
    const source = sourceOf(app.manifest, receipt, context.signal);
    const release = await fetchNewestRelease(source, name, channel, { mayBeGone: true });
    const command = receipt
      ? updateCommandOf(app.manifest)
      : findManager(launchedFile(), name, release.version)?.command;
    const hasBuild = !isBinary || Object.hasOwn(release.assets, build?.target ?? "");
    const line = `${name} ${release.version} is available; this is ${version}.${command ? ` Run: ${command}` : ""}`;
    const notice = hasBuild && compare(release.version, version) > 0 ? line : undefined;
    const file = lastCheckFile(name);
    asOwnerOf(file, () => writeJsonFile(file, { time: Date.now(), version, notice } satisfies LastCheck));
  },
});
