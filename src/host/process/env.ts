import { build } from "./build-info.ts";
import { isBinary, isBun, isWindows } from "./runtime.ts";

export type Env = Record<string, string | undefined>;

/** One spelling for each variable: Windows ignores the case of names. */
export function variableKey(name: string): string {
  return isWindows ? name.toUpperCase() : name;
}

export const PATH_DELIMITER: string = isWindows ? ";" : ":";

export function pathFolders(env: Env = process.env): string[] {
  const key = Object.keys(env).find((name) => variableKey(name) === "PATH");
  return (env[key ?? "PATH"] ?? "").split(PATH_DELIMITER).filter(Boolean);
}

/** A copy of `env` with `changes` applied, each variable once however it is spelt. Undefined removes one. */
export function withVariables(env: Env, changes: Env): Env {
  const changed = new Set(Object.keys(changes).map(variableKey));
  const kept = Object.entries(env).filter(([name]) => !changed.has(variableKey(name)));
  return Object.fromEntries([...kept, ...Object.entries(changes)].filter(([, value]) => value !== undefined));
}

/** With BUN_BE_BUN a Bun binary acts as `bun`. It is meant for one process, and must not reach its children. */
export function dropLauncherVariables(): void {
  // The flags that the build itself gave Bun are none of the app's business.
  if (isBun && isBinary && process.execArgv.includes("--no-install")) process.execArgv = [...(build?.execArgv ?? [])];
  if (!isBun || isBinary || process.env.BUN_BE_BUN === undefined) return;
  delete process.env.BUN_BE_BUN;
  shareChangedVariables();
}

let sharesChanges = false;

/** `Bun.spawn` hands a child the environment that the process started with. This makes it use `process.env`. */
export function shareChangedVariables(): void {
  if (!isBun || sharesChanges) return;
  sharesChanges = true;
  const withEnv = (options?: { env?: Env }): object => ({ ...options, env: options?.env ?? process.env });
  const wrap = <Spawn>(native: Spawn): Spawn => {
    const call = native as (...args: unknown[]) => unknown;
    return ((first: object, second?: object) =>
      Array.isArray(first) ? call(first, withEnv(second)) : call(withEnv(first))) as Spawn;
  };
  if (!globalThis.BOOTLINE_PLAIN) {
    (Bun as { spawn: unknown }).spawn = wrap(Bun.spawn);
    (Bun as { spawnSync: unknown }).spawnSync = wrap(Bun.spawnSync);
  }
}

/** Whether the runtime has read `./.env` into the environment by itself, as `bun script.ts` does. */
export function runtimeLoadsDotenv(): boolean {
  return isBun && !isBinary && !process.execArgv.some((flag) => /^--(no-)?env-file/.test(flag));
}
