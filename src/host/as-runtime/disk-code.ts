import type { WorkerOptions } from "node:worker_threads";
import { adaptDiskModules } from "../bun-compat/lazy.ts";
import { PRELOAD, pathOf } from "../embedded/places.ts";
import { shareProjectPackages } from "../embedded/project-packages.ts";
import { unpackedFolder } from "../embedded/unpacked.ts";
import { build } from "../launch/build-info.ts";
import { EXECUTABLE, isBun } from "../launch/how-launched.ts";
import { modules, path } from "../launch/node-builtins.ts";
import { readNodeWords } from "./node-words.ts";
import { withPreload } from "./preload-flag.ts";
import { isSameFile } from "./role.ts";
import { adjustWorkers, interceptStarts } from "./spawn-hook.ts";
import { onFirstRead } from "./watch-starts.ts";

// What a thread needs before it loads the unpacked files. A worker thread and a child on a stock Node have none of the
// binary's code, so they get the same from preload.ts, which the build puts among those files.

const PREPARED = Symbol.for("bootline.prepared");

export function prepareDiskCode(): void {
  // A script's bundle has its own copy of this module, and may run after the preload.
  if (!build || Reflect.has(globalThis, PREPARED)) return;
  Reflect.set(globalThis, PREPARED, true);
  const folder = unpackedFolder();
  if (isBun) adaptDiskModules(build.adapted && { folder, adapted: build.adapted });
  if (build.isExisting) shareProjectPackages(folder);
  // A binary adds the preload as it plans a start. Elsewhere `process.execPath` is a stock Node already.
  if (build.isExisting && !isBun && (build.isScript || build.kind === "js")) preloadInChildren();
  const hasPreload = build.isExisting || build.kind === "bun";
  if (hasPreload && (build.unpacked?.startsWorkers ?? true)) adjustWorkers(isBun ? preloadOnBun : preloadOnNode);
}

function preloadInChildren(): void {
  onFirstRead(process, "execPath", () => {
    interceptStarts((start) =>
      isSameFile(start.file, EXECUTABLE) ? { ...start, env: withPreload(start.env) } : start,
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
