import { isCliError } from "../errors.ts";
import { adoptNodeManners } from "../host/bun-compat/node-globals.ts";
import { prepareExistingCli } from "../host/disk-code/prepare.ts";
import { pathOf } from "../host/embedded/unpacked-paths.ts";
import { preload } from "../host/exec-path/child/act-as-node.ts";
import { takeRole } from "../host/exec-path/child/handle-request.ts";
import { runMain, throwUncaught } from "../host/exec-path/child/run-main.ts";
import { isRuntimeFile, useNodeLauncher } from "../host/exec-path/parent/node-launcher.ts";
import { offerRuntime } from "../host/exec-path/parent/offer-runtime.ts";
import { takeTold } from "../host/exec-path/protocol.ts";
import { write } from "../host/output/standard-streams.ts";
import { build } from "../host/process/build-info.ts";
import { dropLauncherVariables } from "../host/process/env.ts";
import { EXECUTABLE, isBinary, isBun } from "../host/process/runtime.ts";

/** What the entry module of an existing CLI calls. Only the installer's words go through the pipeline. */
export function launchExisting(bin: string, launchInstaller: () => Promise<unknown>): void {
  const words = process.argv.slice(2);
  const told = takeTold() ?? (isRuntimeFile() ? { executable: EXECUTABLE } : undefined);
  if (!told && isBinary && ["__install", "__uninstall", "__update"].includes(words[0] ?? ""))
    return void launchInstaller();
  if (isBun) adoptNodeManners();
  if (told) return void takeRole(told, build?.name ?? "", prepareRuntime);

  let script: string;
  try {
    script = pathOf(`${build?.home}/${bin}`);
  } catch (error) {
    if (!isCliError(error)) throw error;
    write(2, `error: ${error.message}\n${error.hint}\n`);
    process.exit(1);
  }
  dropLauncherVariables();
  process.argv.splice(0, 2, EXECUTABLE, script);
  prepareRuntime();
  if (isBun && process.env.NODE_OPTIONS) preload([]).then((isHooked) => runMain(script, isHooked), throwUncaught);
  else runMain(script);
}

function prepareRuntime(): void {
  offerRuntime(useNodeLauncher);
  prepareExistingCli();
}
