import childProcess from "node:child_process";
import type { Env } from "../host/process/env.ts";
import type { Patches } from "./patches.ts";

type Owner = { readonly env: Env };

/**
 * Gives the children of a virtual process its environment. Newer Nodes pass on the real one without reading `process.env`.
 */
export function patchChildren(patches: Patches<Owner>): void {
  const real = process.env;
  const { prototype } = childProcess.ChildProcess;
  const start = Reflect.get(prototype, "spawn") as (options: object) => unknown;
  patches.method(prototype, "spawn", function (this: unknown, { env }, given) {
    const options = given as { env?: Env; envPairs: string[] };
    const pairs = Object.entries(env).map(([name, value]) => `${name}=${value}`);
    return start.call(this, options.env && options.env !== real ? options : { ...options, envPairs: pairs });
  });
  for (const name of ["spawnSync", "execSync", "execFileSync"] as const) {
    const native = childProcess[name] as (...args: unknown[]) => unknown;
    patches.method(childProcess, name, ({ env }, file, ...rest) => {
      const args = rest.filter(Array.isArray);
      const options = rest.find((each) => each && !Array.isArray(each)) as { env?: Env } | undefined;
      return native(file, ...args, { ...options, env: options?.env ?? env });
    });
  }
}
