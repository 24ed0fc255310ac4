import type { WorkerOptions } from "node:worker_threads";
import { adaptDiskModules } from "../bun-compat/lazy-disk-modules.ts";
import { unpackedFolder } from "../embedded/unpack.ts";
import { PRELOAD, pathOf } from "../embedded/unpacked-paths.ts";
import { readNodeWords } from "../exec-path/node-argv.ts";
import { adjustWorkers, interceptStarts } from "../exec-path/parent/spawn-hooks.ts";
import { onFirstRead } from "../exec-path/parent/watch-spawns.ts";
import { withPreload } from "../exec-path/preload-flag.ts";
import { isSamePath } from "../files/paths.ts";
import { build } from "../process/build-info.ts";
import { modules, path } from "../process/node-builtins.ts";
import { EXECUTABLE, isBun } from "../process/runtime.ts";
import { shareProjectPackages } from "./project-packages.ts";

// What a thread needs before it loads the unpacked files. A worker thread and a child on a stock Node have none of the
// binary's code, so they get the same from preload.ts, which the build puts among those files.

const PREPARED = Symbol.for("bootline.prepared");

/** Returns false if this thread was prepared already. */
export function prepareDiskCode(): boolean {
  // A script's bundle has its own copy of this module, and may run after the preload.
  if (!build || Reflect.has(globalThis, PREPARED)) return false;
  Reflect.set(globalThis, PREPARED, true);
  const folder = unpackedFolder();
  if (isBun) adaptDiskModules(build.adapted && { folder, adapted: build.adapted });
  if (build.hasPreload && (build.unpacked?.startsWorkers ?? true)) adjustWorkers(isBun ? preloadOnBun : preloadOnNode);
  return true;
}

export function prepareExistingCli(): void {
  if (!prepareDiskCode()) return;
  shareProjectPackages(unpackedFolder());
  // A binary adds the preload as it plans a spawn. In these two cases, `process.execPath` is a stock Node already.
  if (!isBun && (build?.isScript || build?.kind === "js")) preloadInChildren();
}

function preloadInChildren(): void {
  onFirstRead(process, "execPath", () => {
    interceptStarts((start) =>
      isSamePath(start.file, EXECUTABLE) ? { ...start, env: withPreload(start.env) } : start,
    );
    return EXECUTABLE;
  });
}

function preloadOnNode({ env = process.env, execArgv }: WorkerOptions): WorkerOptions {
  if (typeof env !== "symbol") return { env: withPreload(env) };
  return execArgv ? { execArgv: ["--require", pathOf(PRELOAD), ...execArgv] } : {};
}

/** Bun ignores `--require` and `--import` among a worker's flags, but has an option for the same. */
function preloadOnBun(options: WorkerOptions & { preload?: string | string[] }): object {
  const require = modules().createRequire(path().resolve("[worker]"));
  const asked = readNodeWords(options.execArgv ?? process.execArgv).flags.flatMap(([name, value]) =>
    value && /^--(require|import)$/.test(name) ? [/^\w\w+:/.test(value) ? value : require.resolve(value)] : [],
  );
  return { preload: [pathOf(PRELOAD), ...asked, ...[options.preload ?? []].flat()] };
}
