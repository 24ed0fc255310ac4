// A build bundles this file into the unpacked folder. A worker thread, or an existing CLI's child on a stock Node, loads it
// before its own script.

import { useNodeConsole } from "../bun-compat/node-console.ts";
import { forgetPreload } from "../exec-path/preload-flag.ts";
import { build } from "../process/build-info.ts";
import { isBun } from "../process/runtime.ts";
import { prepareDiskCode, prepareExistingCli } from "./prepare.ts";

if (isBun) useNodeConsole();
else forgetPreload();
if (build?.program === "app") prepareDiskCode();
else prepareExistingCli();
