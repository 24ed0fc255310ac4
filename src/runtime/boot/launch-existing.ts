import { isCliError } from "../errors.ts";
import { useNodeConsole } from "../host/bun-compat/node-console.ts";
import { prepareExistingCli } from "../host/disk-code/prepare.ts";
import { unpackedPath } from "../host/embedded/unpacked-paths.ts";
import { preload } from "../host/exec-path/child/act-as-node.ts";
import { handleLaunchRequest } from "../host/exec-path/child/handle-request.ts";
import { runMain, throwUncaught } from "../host/exec-path/child/run-main.ts";
import { isNodeLauncher, useNodeLauncher } from "../host/exec-path/parent/node-launcher.ts";
import { offerRuntime } from "../host/exec-path/parent/offer-runtime.ts";
import { consumeLaunchRequest } from "../host/exec-path/protocol.ts";
import { write } from "../host/output/standard-streams.ts";
import { build } from "../host/process/build-info.ts";
import { dropLauncherEnv } from "../host/process/env.ts";
import { EXECUTABLE, isBinary, isBun } from "../host/process/runtime.ts";

/** The entry of an existing CLI. Only the installer's commands go through the pipeline. */
export function launchExisting(bin: string, launchInstaller: () => Promise<unknown>): void {
  const argv = process.argv.slice(2);
  const request = consumeLaunchRequest() ?? (isNodeLauncher() ? { executable: EXECUTABLE } : undefined);
  if (!request && isBinary && ["__install", "__uninstall", "__update"].includes(argv[0] ?? ""))
    return void launchInstaller();
  if (isBun) useNodeConsole();
  if (request) return void handleLaunchRequest(request, build?.name ?? "", prepareRuntime);

  let script: string;
  try {
    script = unpackedPath(`${build?.appSubpath}/${bin}`);
  } catch (error) {
    if (!isCliError(error)) throw error;
    write(2, `error: ${error.message}\n${error.hint}\n`);
    process.exit(1);
  }
  dropLauncherEnv();
  process.argv.splice(0, 2, EXECUTABLE, script);
  prepareRuntime();
  if (isBun && process.env.NODE_OPTIONS) preload([]).then((isHooked) => runMain(script, isHooked), throwUncaught);
  else runMain(script);
}

function prepareRuntime(): void {
  offerRuntime(useNodeLauncher);
  prepareExistingCli();
}
