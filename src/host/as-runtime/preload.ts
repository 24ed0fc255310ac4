// A build bundles this into the unpacked folder. A worker thread, or an existing CLI's child on a stock Node, loads it
// before its own script: see disk-code.ts.
import { build } from "../launch/build-info.ts";
import { isBun } from "../launch/how-launched.ts";
import { prepareDiskCode } from "./disk-code.ts";
import { adoptNodeManners } from "./node-manners.ts";
import { forgetPreload } from "./preload-flag.ts";

if (!isBun) forgetPreload();
else if (build?.isExisting) adoptNodeManners();
prepareDiskCode();
