// A build bundles this into the unpacked folder. A worker thread, or an existing CLI's child on a stock Node, loads it
// before its own script: see disk-code.ts.
import { build } from "../launch/build-info.ts";
import { EXECUTABLE, isBun } from "../launch/how-launched.ts";
import { forgetPreload, prepareDiskCode, withPreload } from "./disk-code.ts";
import { adoptNodeManners } from "./node-manners.ts";
import { isSameFile } from "./role.ts";
import { interceptStarts } from "./spawn-hook.ts";
import { onFirstRead } from "./watch-starts.ts";

if (isBun && build?.isExisting) adoptNodeManners();
if (!isBun) {
  forgetPreload();
  onFirstRead(process, "execPath", () => {
    interceptStarts((start) =>
      isSameFile(start.file, EXECUTABLE) ? { ...start, env: withPreload(start.env) } : start,
    );
    return EXECUTABLE;
  });
}
prepareDiskCode();
