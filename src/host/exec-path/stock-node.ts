import { useCopy } from "../embedded/cache-entries.ts";
import { inCacheFolder } from "../embedded/cache-folders.ts";
import { isIntact } from "../embedded/extract.ts";
import { rename } from "../files/locked-files.ts";
import { findBytes } from "../files/read-write.ts";
import { childProcess, fs, path } from "../process/node-builtins.ts";
import { isWindows, ownImage } from "../process/runtime.ts";

// A Node binary is a stock Node with one byte, its fuse, set. A copy with that byte cleared is that Node again.

// In two halves, because the build looks for the one place where the whole stands.
const FUSE = ["NODE_SEA_FUSE_fce680ab2cc467b6", "e072b8b5df1996b2:"];

let found: string | null | undefined;

/** The path of such a copy. Undefined if there is no folder from which one could run. */
export function stockNode(): string | undefined {
  if (found !== undefined && (found === null || fs().existsSync(found))) return found ?? undefined;
  const name = isWindows ? "node.exe" : "bin/node";
  const isWhole = (folder: string): boolean => {
    const size = path().join(folder, "size");
    return fs().existsSync(size) && isIntact(path().join(folder, name), Number(fs().readFileSync(size, "utf8")));
  };
  const fill = (folder: string): void => {
    const file = path().join(folder, name);
    writeStockNode(`${file}.${process.pid}.tmp`);
    rename(`${file}.${process.pid}.tmp`, file);
    fs().writeFileSync(path().join(folder, "size"), String(fs().statSync(file).size));
  };
  try {
    const folder = inCacheFolder(false, (cache) =>
      useCopy(cache, {
        name: `node-${process.version}-${process.arch}`,
        mustRun: true,
        fill,
        looksWhole: isWhole,
        repair: (copy) => isWhole(copy) || fill(copy),
      }),
    );
    found = path().join(folder, name);
  } catch {
    found = null;
  }
  return found ?? undefined;
}

function writeStockNode(file: string): void {
  fs().mkdirSync(path().dirname(file), { recursive: true });
  fs().copyFileSync(ownImage(), file, fs().constants.COPYFILE_FICLONE);
  fs().chmodSync(file, 0o755);
  const fuse = Buffer.concat(FUSE.map((half) => Buffer.from(half)));
  const fd = fs().openSync(file, "r+");
  try {
    const at = findBytes(fd, fuse);
    if (at < 0) throw new Error("the binary has no fuse");
    fs().writeSync(fd, "0", at + fuse.length);
  } finally {
    fs().closeSync(fd);
  }
  // macOS kills a program whose pages no longer match its signature.
  if (process.platform === "darwin")
    childProcess().execFileSync("/usr/bin/codesign", ["--force", "--sign", "-", file], { stdio: "ignore" });
}
