import { build } from "./build-info.ts";
import { libc } from "./libc.ts";
import { isBinary, isBun, isWindows } from "./runtime.ts";

export type Env = Record<string, string | undefined>;

/** One spelling for each variable: Windows ignores the case of names. */
export function envKey(name: string): string {
  return isWindows ? name.toUpperCase() : name;
}

export const PATH_DELIMITER: string = isWindows ? ";" : ":";

export function pathFolders(env: Env = process.env): string[] {
  const key = Object.keys(env).find((name) => envKey(name) === "PATH");
  return (env[key ?? "PATH"] ?? "").split(PATH_DELIMITER).filter(Boolean);
}

/** A copy of `env` with `changes` applied, in whatever case Windows spells the names. Undefined removes a variable. */
export function withEnv(env: Env, changes: Env): Env {
  const changed = new Set(Object.keys(changes).map(envKey));
  const kept = Object.entries(env).filter(([name]) => !changed.has(envKey(name)));
  return Object.fromEntries([...kept, ...Object.entries(changes)].filter(([, value]) => value !== undefined));
}

/** Removes what the launcher added. BUN_BE_BUN makes a Bun binary act as `bun`, and must not reach a child. */
export function dropLauncherEnv(): void {
  // The app sees only its own `bootline.execArgv`, not the flags that the build gave Bun.
  if (isBun && isBinary && process.execArgv.includes("--no-install")) process.execArgv = [...(build?.execArgv ?? [])];
  if (!isBun || isBinary || process.env.BUN_BE_BUN === undefined) return;
  delete process.env.BUN_BE_BUN;
  syncEnvToBunSpawn();
}

const realEnv = process.env;

/** Sets a variable, or with undefined removes it, for JavaScript, child processes and native addons alike. */
export function setEnvVar(name: string, value: string | undefined): void {
  if (value === undefined) delete process.env[name];
  else process.env[name] = value;
  // A test gives each run an object of its own, which must not leak into the test's process.
  if (!isBun || process.env !== realEnv) return;
  syncEnvToBunSpawn();
  // Bun's `process.env` is a copy, and an addon reads the C library's.
  const toC = (text: string): Uint8Array => new TextEncoder().encode(`${text}\0`);
  if (value === undefined) libc()?.unsetenv(toC(name));
  else libc()?.setenv(toC(name), toC(value), 1);
}

let sharesChanges = false;

/** `Bun.spawn` hands a child the environment that the process started with. This makes it use `process.env`. */
export function syncEnvToBunSpawn(): void {
  if (!isBun || sharesChanges) return;
  sharesChanges = true;
  wrapBunSpawn((spawn, options) => spawn({ ...options, env: options.env ?? process.env }));
}

type BunSpawnOptions = {
  cmd: string[];
  env?: Env;
  cwd?: string;
  ipc?: unknown;
  detached?: boolean;
  stdio?: unknown[];
  stdout?: unknown;
  stderr?: unknown;
};

/** Puts `around` in front of `Bun.spawn` and `Bun.spawnSync`, on which Bun's node:child_process is built too. */
export function wrapBunSpawn(around: (spawn: (options: object) => unknown, options: BunSpawnOptions) => unknown): void {
  const wrap =
    (spawn: unknown) =>
    (first: BunSpawnOptions | string[], second?: object): unknown =>
      around(spawn as () => unknown, Array.isArray(first) ? { ...second, cmd: first } : first);
  if (!globalThis.BOOTLINE_NO_BUN_API) {
    (Bun as { spawn: unknown }).spawn = wrap(Bun.spawn);
    (Bun as { spawnSync: unknown }).spawnSync = wrap(Bun.spawnSync);
  }
}

/** Whether the runtime has read `./.env` into the environment by itself, as `bun script.ts` does. */
export function runtimeLoadsDotenv(): boolean {
  return isBun && !isBinary && !process.execArgv.some((flag) => /^--(no-)?env-file/.test(flag));
}

export function isCi(): boolean {
  return !["", "0", "false"].includes(process.env.CI?.toLowerCase() ?? "");
}
