import type { WorkerOptions } from "node:worker_threads";
import { wrapBunSpawn } from "../../process/env.ts";
import { childProcess } from "../../process/node-builtins.ts";
import { isBun } from "../../process/runtime.ts";
import type { Spawn } from "../protocol.ts";

interface NodeOptions {
  file: string;
  args: string[];
  envPairs: string[];
  detached?: boolean;
  cwd?: string | null;
}

type SpawnFunction = (this: unknown, ...args: unknown[]) => unknown;

/** Lets `adjust` change every process that is spawned from now on, by whichever function. */
export function interceptSpawns(adjust: (spawn: Spawn) => Spawn, onDetached?: (pid: number) => void): void {
  const started = (child: unknown, { detached }: { detached?: boolean }): void => {
    const { pid } = (child ?? {}) as { pid?: number };
    if (detached && pid) onDetached?.(pid);
  };
  if (isBun) {
    wrapBunSpawn((native, options) => {
      const [file = "", ...args] = options.cmd;
      const env = options.env ?? process.env;
      // Bun's `fork` sets BUN_BE_BUN by itself, and a trimmed binary cannot act as Bun.
      const spawn = adjust({ file, args, env, cwd: options.cwd, wantsBun: Boolean(env.BUN_BE_BUN) && !options.ipc });
      const child = native({ ...options, cmd: [spawn.file, ...spawn.args], env: spawn.env });
      started(child, options);
      return child;
    });
    return;
  }
  const wrap = (owner: { spawn: SpawnFunction }): void => {
    const native = owner.spawn;
    owner.spawn = function (given) {
      const options = given as NodeOptions;
      const pairs = options.envPairs.map((pair) => [
        pair.slice(0, pair.indexOf("=", 1)),
        pair.slice(pair.indexOf("=", 1) + 1),
      ]);
      const { file, args, env } = adjust({
        file: options.file,
        args: options.args.slice(1),
        env: Object.fromEntries(pairs),
        cwd: options.cwd ?? undefined,
      });
      options.args = [file === options.file ? (options.args[0] as string) : file, ...args];
      options.file = file;
      options.envPairs = Object.entries(env).map(([name, value]) => `${name}=${value}`);
      const result = native.call(this, options);
      started(this, options);
      return result;
    };
  };
  wrap(childProcess().ChildProcess.prototype as never);
  // Code may already hold spawnSync or execSync, so the hook goes on the binding that both use.
  wrap((process as unknown as { binding(name: string): { spawn: SpawnFunction } }).binding("spawn_sync"));
}

/** Adds what `more` gives to the options of every worker thread that is made from now on. */
export function adjustWorkers(more: (options: WorkerOptions) => object): void {
  const threads = process.getBuiltinModule("node:worker_threads");
  const Worker = new Proxy(threads.Worker, {
    construct: (target, [file, options], subclass) =>
      Reflect.construct(target, [file, { ...options, ...more(options ?? {}) }], subclass),
  });
  Object.assign(threads, { Worker });
}
