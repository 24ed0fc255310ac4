import type { Runtime } from "../../define/context.ts";
import { build } from "./build-info.ts";
import { fs } from "./node-builtins.ts";

// This folder tells how this process was started: by which runtime, from which build, with which argv and environment.

export const isBun: boolean = typeof Bun !== "undefined";
export const isWindows: boolean = process.platform === "win32";
export const isBinary: boolean = build !== undefined && build.backend !== "js";

/** The file of the runtime or the binary. `process.execPath` may later be pointed at a launcher. */
export const EXECUTABLE: string = process.execPath;

/** Stands for the entry script under `runCommand`, where there is none. */
export const NO_SCRIPT = "(runCommand)";

/** A path from which to read the running executable. On Linux it still works after an update has replaced the file. */
export function ownImage(): string {
  return process.platform === "linux" && fs().existsSync("/proc/self/exe") ? "/proc/self/exe" : EXECUTABLE;
}

/** Bun is reported as Bun, not by the Node version that it claims. */
export function describeRuntime(): Runtime {
  const name = isBun ? "bun" : "node";
  return {
    name,
    version: isBun ? Bun.version : process.version.slice(1),
    launch: isBinary ? `${name}-binary` : name,
    platform: process.platform,
    arch: process.arch,
  };
}

/** The file that the user started, with links resolved: the binary, or the entry script. */
export function launchedFile(): string {
  const script = build ? `${build.folder}/${build.name}.js` : process.argv[1];
  const file = isBinary ? EXECUTABLE : (script ?? EXECUTABLE);
  try {
    return fs().realpathSync(file);
  } catch {
    return file;
  }
}

/** A Bun binary starts with its JIT held back, and releases it before the app's own work. */
export function releaseJit(): void {
  if (!globalThis.BOOTLINE_AOT && build?.backend === "bun") Bun.unsafe.setJITPolicy(1);
}

/** The working directory, or undefined if it was deleted. */
export function workingDirectory(): string | undefined {
  try {
    return process.cwd();
  } catch {
    return undefined;
  }
}

/** One spelling for a Windows path: without quotes or the `\\?\` prefix, with backslashes, and in lower case. */
export function canonicalWindowsPath(path: string): string {
  return path
    .replace(/^'+|"|'+$/g, "")
    .replaceAll("/", "\\")
    .replace(/^\\\\\?\\UNC\\/i, "\\\\")
    .replace(/^\\\\\?\\/, "")
    .toLowerCase();
}
