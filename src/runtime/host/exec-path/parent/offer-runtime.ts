import { pinForChild } from "../../embedded/cache-entries.ts";
import { build } from "../../process/build-info.ts";
import { EXECUTABLE, isBinary, isBun } from "../../process/runtime.ts";
import { planSpawn } from "../plan-spawn.ts";
import { type LaunchRequest, OFFERED, REQUEST_ENV, thisProgram } from "../protocol.ts";
import { adjustWorkers } from "./intercept-spawns.ts";
import { watchSpawns } from "./watch-spawns.ts";

/**
 * The parent's side of the protocol: from here on, code that spawns `process.execPath` gets a runtime. `useLauncher` may
 * point that path at a launcher file instead, and returns whether it did.
 */
export function offerRuntime(useLauncher?: () => boolean): void {
  if (!isBinary || Reflect.has(globalThis, OFFERED)) return;
  Reflect.set(globalThis, OFFERED, true);
  // A script's bundle may find itself on a stock Node.
  if (build?.isScript && !isBun && !process.getBuiltinModule("node:sea").isSea()) return;
  const main = build?.isScript ? undefined : process.argv[1];
  const request = (): LaunchRequest => ({ executable: EXECUTABLE, main, depth: thisProgram.depth });
  if (build?.unpacked?.startsWorkers) {
    // No hook reaches a worker's own `process`. So the worker gets the request in its environment, for its children.
    adjustWorkers(({ env = process.env }) =>
      typeof env === "symbol" ? {} : { env: { ...env, [REQUEST_ENV]: JSON.stringify(request()) } },
    );
  }
  // With no `bun` on PATH, Bun's shell spawns this binary instead, and no hook sees that spawn.
  if (isBun && build?.usesBunShell) process.env[REQUEST_ENV] = JSON.stringify(request());

  process.argv[0] = EXECUTABLE;
  if (useLauncher?.()) return;
  watchSpawns(
    (spawn) => {
      if (spawn.wantsBun) return spawn;
      // A script's bundle does not know the app's commands, so the child decides what plain arguments mean.
      return !build?.isScript || spawn.args[0]?.startsWith("-") ? planSpawn(spawn, main, thisProgram.depth) : undefined;
    },
    request,
    pinForChild,
  );
}
