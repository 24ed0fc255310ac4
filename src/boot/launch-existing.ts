import { isCliError } from "../define/cli-error.ts";
import { build } from "../host/build-info.ts";
import { pathOf } from "../host/embedded/places.ts";
import { EXECUTABLE, isBinary, isBun } from "../host/launch.ts";
import { write } from "../host/output.ts";
import { adoptNodeManners } from "../host/runtime/node-manners.ts";
import { offerRuntime } from "../host/runtime/offer.ts";
import { takeTold } from "../host/runtime/role.ts";
import { runMain } from "../host/runtime/run-main.ts";
import { isRuntimeFile } from "../host/runtime/runtime-file.ts";
import { takeRole } from "../host/runtime/take-role.ts";
import { dropLauncherVariables } from "../host/variables.ts";

/** What the entry module of an existing CLI calls. Only the installer's two words go through the pipeline. */
export function launchExisting(bin: string, launchInstaller: () => Promise<unknown>): void {
  const words = process.argv.slice(2);
  const told = takeTold() ?? (isRuntimeFile() ? { executable: EXECUTABLE } : undefined);
  if (!told && isBinary && (words[0] === "__install" || words[0] === "__uninstall")) return void launchInstaller();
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
  runMain(script);
}
