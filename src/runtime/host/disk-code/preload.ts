// A build bundles this file into the unpacked folder. A worker thread, or an existing CLI's child on a stock Node, loads it
// before its own script.

import { applyNodeCompat } from "../bun-compat/node-globals.ts";
import { forgetPreload } from "../exec-path/preload-flag.ts";
import { build } from "../process/build-info.ts";
import { isBun } from "../process/runtime.ts";
import { prepareDiskCode, prepareExistingCli } from "./prepare.ts";

if (!isBun) forgetPreload();
if (build?.program === "app") prepareDiskCode();
else {
  if (isBun) applyNodeCompat();
  prepareExistingCli();
}
