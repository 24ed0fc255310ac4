import { isCliError } from "../define/cli-error.ts";
import { preload } from "../host/as-runtime/act-as-node.ts";
import { prepareDiskCode } from "../host/as-runtime/disk-code.ts";
import { adoptNodeManners } from "../host/as-runtime/node-manners.ts";
import { offerRuntime } from "../host/as-runtime/offer.ts";
import { takeTold } from "../host/as-runtime/role.ts";
import { runMain, throwUncaught } from "../host/as-runtime/run-main.ts";
import { isRuntimeFile } from "../host/as-runtime/runtime-file.ts";
import { takeRole } from "../host/as-runtime/take-role.ts";
import { pathOf } from "../host/embedded/places.ts";
import { build } from "../host/launch/build-info.ts";
import { EXECUTABLE, isBinary, isBun } from "../host/launch/how-launched.ts";
import { dropLauncherVariables } from "../host/launch/variables.ts";
import { write } from "../host/output/standard-streams.ts";

/** What the entry module of an existing CLI calls. Only the installer's words go through the pipeline. */
export function launchExisting(bin: string, launchInstaller: () => Promise<unknown>): void {
  const words = process.argv.slice(2);
  const told = takeTold() ?? (isRuntimeFile() ? { executable: EXECUTABLE } : undefined);
  if (!told && isBinary && ["__install", "__uninstall", "__update"].includes(words[0] ?? ""))
    return void launchInstaller();
  if (isBun) adoptNodeManners();
  if (told) return void takeRole(told, build?.name ?? "");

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
  offerRuntime();
  prepareDiskCode();
  if (isBun && process.env.NODE_OPTIONS) preload([]).then((isHooked) => runMain(script, isHooked), throwUncaught);
  else runMain(script);
}
