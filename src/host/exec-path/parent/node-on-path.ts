import { PATH_DELIMITER, shareChangedVariables } from "../../process/env.ts";
import { path } from "../../process/node-builtins.ts";
import { isWindows } from "../../process/runtime.ts";
import { findOnPath } from "../../system/programs.ts";

/** Where a program is looked for when there is no PATH. */
const DEFAULT_PATH = "/usr/bin:/bin";

/**
 * Puts the folder of `runtime`, a file called `node`, at the end of PATH if the user has no Node of their own. An existing
 * CLI may start `node` by name or through a shebang. Returns whether that name now means `runtime`.
 */
export function lendNodeByName(runtime: string): boolean {
  const [found] = findOnPath("node");
  if (found) return found === runtime;
  const folders = process.env.PATH || (isWindows ? "" : DEFAULT_PATH);
  process.env.PATH = (folders && folders + PATH_DELIMITER) + path().dirname(runtime);
  shareChangedVariables();
  return true;
}
