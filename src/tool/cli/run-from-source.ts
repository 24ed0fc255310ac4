import type { CommandContext } from "../../runtime/define/context.ts";
import { selfCommand } from "../../runtime/host/exec-path/parent/spawn-self.ts";
import { removeQuietly, stagingFolder } from "../../runtime/host/files/staging.ts";
import { withEnv } from "../../runtime/host/process/env.ts";
import { EXECUTABLE, isWindows } from "../../runtime/host/process/runtime.ts";
import { replaceProcess, runInForeground } from "../../runtime/host/system/programs.ts";
import { signalExitCode } from "../../runtime/host/system/signals.ts";
import { devFolder } from "../toolchain/dev/definitions-cache.ts";
import { type DevCommand, startOnBun, startOnNode } from "../toolchain/dev/start.ts";
import { warnOfPlugAndPlay } from "../toolchain/read/packages.ts";
import type { Project } from "../toolchain/read/project.ts";
import { hideDebuggerEnv, restoreDebuggerEnv } from "./debugger-env.ts";
import type { DevFlags } from "./dev-flags.ts";
import { openToolchain } from "./toolchain.ts";

/** Runs an app from its sources, in the working directory. Returns the exit code, unless the app takes over this process. */
export async function runFromSource(
  context: CommandContext,
  project: Project,
  flags: DevFlags & { readonly isDev?: boolean },
  argv: readonly string[],
): Promise<number> {
  await releaseDebugger(context);
  const toolchain = await openToolchain(context);
  // The variable makes an app tell its author what ./.env may not set. An existing CLI would only hand it on.
  const isAppInDev = flags.isDev && project.kind === "app";
  const settings = {
    inspect: flags.inspect,
    env: { ...restoreDebuggerEnv(), BOOTLINE_DEV: isAppInDev ? "1" : undefined },
  };
  const staging = flags.runtime === "node" ? stagingFolder(devFolder(project)) : undefined;
  if (staging) process.on("exit", () => removeQuietly(staging));
  // A run on Node is built first, and the build gives this warning.
  else warnOfPlugAndPlay(project);
  const prepare = (current: Project, signal?: AbortSignal): Promise<DevCommand> =>
    staging
      ? startOnNode(current, { ...toolchain, signal }, settings, staging)
      : startOnBun(current, { ...toolchain, signal }, settings);
  if (flags.watch)
    return signalExitCode(await (await import("../toolchain/dev/watch.ts")).watchApp(project, prepare, argv));
  const { file, args, env } = await prepare(project);
  const hasTempFiles = staging !== undefined || toolchain.cache !== context.paths.cache;
  return hasTempFiles
    ? runInForeground(file, [...args, ...argv], { env })
    : replaceProcess(file, [...args, ...argv], env);
}

/** The standalone tool has opened the port that BUN_INSPECT names. Restarting without that variable closes the port. */
async function releaseDebugger({ command, rest }: CommandContext): Promise<void> {
  const aside = hideDebuggerEnv();
  if (isWindows || Object.keys(aside).length === 0) return;
  const { args, env } = selfCommand();
  await replaceProcess(EXECUTABLE, [...args, command, ...rest], withEnv(process.env, { ...env, ...aside }));
}
