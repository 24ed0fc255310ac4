import { isCliError } from "../define/cli-error.ts";
import { isBinary } from "../host/launch.ts";
import { write } from "../host/output.ts";
import { runMain } from "../host/run-main.ts";
import { unpackedFolder } from "../host/unpacked.ts";

/** What the entry module of an existing CLI calls. Only the installer's two words go through the pipeline. */
export function launchExisting(bin: string, launchInstaller: () => Promise<unknown>): void {
  const words = process.argv.slice(2);
  if (isBinary && (words[0] === "__install" || words[0] === "__uninstall")) {
    void launchInstaller();
    return;
  }
  let root: string;
  try {
    root = unpackedFolder(false);
  } catch (error) {
    if (!isCliError(error)) throw error;
    write(2, `error: ${error.message}\n${error.hint}\n`);
    process.exit(1);
  }
  void runMain(root, bin, words);
}
