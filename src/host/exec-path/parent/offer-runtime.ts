import { holdFor } from "../../embedded/cache-entries.ts";
import { isSamePath } from "../../files/paths.ts";
import { build } from "../../process/build-info.ts";
import { EXECUTABLE, isBinary, isBun } from "../../process/runtime.ts";
import { findOnPath } from "../../system/programs.ts";
import { planStart } from "../plan-spawn.ts";
import { OFFERED, ROLE_VARIABLE, self, type Told } from "../protocol.ts";
import { runtimeFile } from "./node-launcher.ts";
import { lendNodeByName } from "./node-on-path.ts";
import { adjustWorkers, interceptStarts, type Start } from "./spawn-hooks.ts";
import { onFirstRead, watchStarts } from "./watch-spawns.ts";

/** From here on, whatever starts `process.execPath` gets a runtime. */
export function offerRuntime(): void {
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

  // An existing CLI has no commands that anything could mean, so its runtime has a path of its own.
  const file = build?.isExisting ? runtimeFile() : undefined;
  process.argv[0] = file ?? EXECUTABLE;
  if (file) {
    // The file works for whoever starts it. A start that is seen here saves its shell, and keeps every descriptor.
    const isLent = lendNodeByName(file);
    const isRuntime = ({ file: program, env }: Start): boolean =>
      isSamePath(program, file) || (isLent && program === "node" && findOnPath("node", env)[0] === file);
    const intercept = (): string => {
      interceptStarts((start) => (isRuntime(start) ? planStart(start, undefined, 0) : start), holdFor);
      return file;
    };
    if (isLent) process.execPath = intercept();
    else onFirstRead(process, "execPath", intercept);
    return;
  }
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
