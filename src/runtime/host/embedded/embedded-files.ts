import { build } from "../process/build-info.ts";
import { fs, path } from "../process/node-builtins.ts";
import { isWindows } from "../process/runtime.ts";

/** The folder, in a binary or beside the scripts of the `js` target, that holds what the build embedded. */
export const EMBEDDED_FOLDER = "embedded";

export function readEmbedded(name: string): Buffer {
  return build?.backend === "node" ? Buffer.from(viewEmbedded(name)) : viewEmbedded(name);
}

/** Reads an embedded file without copying it. The memory may be read-only. */
export function viewEmbedded(name: string): Buffer {
  const key = `${EMBEDDED_FOLDER}/${name}`;
  if (!globalThis.BOOTLINE_BUN && build?.backend === "node")
    return Buffer.from(process.getBuiltinModule("node:sea").getRawAsset(key) as ArrayBuffer);
  if (build?.backend === "bun") return fs().readFileSync(`${isWindows ? "B:/~BUN" : "/$bunfs"}/root/${key}`);
  return fs().readFileSync(path().join(build?.folder ?? "", key));
}
