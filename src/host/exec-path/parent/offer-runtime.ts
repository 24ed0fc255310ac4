import { holdFor } from "../../embedded/cache-entries.ts";
import { build } from "../../process/build-info.ts";
import { EXECUTABLE, isBinary, isBun } from "../../process/runtime.ts";
import { planStart } from "../plan-spawn.ts";
import { OFFERED, ROLE_VARIABLE, self, type Told } from "../protocol.ts";
import { adjustWorkers } from "./spawn-hooks.ts";
import { watchStarts } from "./watch-spawns.ts";

/**
 * From here on, code that spawns `process.execPath` gets a runtime. `useLauncher` may point that path at a file of its
 * own instead, and returns whether it did.
 */
export function offerRuntime(useLauncher?: () => boolean): void {
  if (!isBinary || Reflect.has(globalThis, OFFERED)) return;
  Reflect.set(globalThis, OFFERED, true);
  // A script's bundle may find itself on a stock Node.
  if (build?.isScript && !isBun && !process.getBuiltinModule("node:sea").isSea()) return;
  const main = build?.isScript ? undefined : process.argv[1];
  const told = (): Told => ({ executable: EXECUTABLE, main, depth: self.depth });
  if (build?.unpacked?.startsWorkers) {
    // A worker has its own `process`, which none of this reaches. It gets the variable, which its children inherit.
    adjustWorkers(({ env = process.env }) =>
      typeof env === "symbol" ? {} : { env: { ...env, [ROLE_VARIABLE]: JSON.stringify(told()) } },
    );
  }
  // With no `bun` on PATH, Bun's shell starts this binary in its place, beneath every function that could be watched.
  if (isBun && build?.usesBunShell) process.env[ROLE_VARIABLE] = JSON.stringify(told());

  process.argv[0] = EXECUTABLE;
  if (useLauncher?.()) return;
  watchStarts(
    (start) => {
      if (start.wantsBun) return start;
      // Only the program itself knows its commands, so a script leaves plain words to it.
      return !build?.isScript || start.args[0]?.startsWith("-") ? planStart(start, main, self.depth) : undefined;
    },
    told,
    holdFor,
  );
}
