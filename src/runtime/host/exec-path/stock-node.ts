import { attempt } from "../../errors.ts";
import { hasSize } from "../embedded/extract.ts";
import { findBytes, rename } from "../files/read-write.ts";
import { childProcess, fs, path } from "../process/node-builtins.ts";
import { isWindows, ownImage } from "../process/runtime.ts";
import { cachedNodeFile } from "./cached-node.ts";

// A Node binary is a stock Node with one byte, its fuse, set. A copy with that byte cleared is the stock Node again, and
// takes all of Node's flags. Without such a copy, a child would get only what child/act-as-node.ts can imitate.

// The text is split, because pkg must find it exactly once in the binary.
const FUSE = ["NODE_SEA_FUSE_fce680ab2cc467b6", "e072b8b5df1996b2:"];

let found: string | null | undefined;

/** The path of the copy. Undefined if there is no folder from which it could run. */
export function stockNode(): string | undefined {
  if (found !== undefined && (found === null || fs().existsSync(found))) return found ?? undefined;
  const sizeFile = (file: string): string => path().join(file, isWindows ? ".." : "../..", "size");
  const isWhole = (file: string): boolean =>
    hasSize(file, Number(attempt(() => fs().readFileSync(sizeFile(file), "utf8"))));
  const write = (file: string): void => {
    writeStockNode(`${file}.${process.pid}.tmp`);
    rename(`${file}.${process.pid}.tmp`, file);
    fs().writeFileSync(sizeFile(file), String(fs().statSync(file).size));
  };
  found = cachedNodeFile(`node-${process.version}-${process.arch}`, isWhole, write) ?? null;
  return found ?? undefined;
}

function writeStockNode(file: string): void {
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
