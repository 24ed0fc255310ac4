import { adjustWorkers, interceptSpawns } from "../host/exec-path/parent/intercept-spawns.ts";
import { type Env, envKey } from "../host/process/env.ts";
import { modules } from "../host/process/node-builtins.ts";
import { isUnsafeEnvVar } from "./unsafe-variables.ts";

// Node keeps `process.env` in the C environment, a list that is searched from its start at every read and write. Setting
// 25,000 variables takes seconds, and so does each later spawn. So beyond a limit, new variables go into a map in front of
// that list. JavaScript, child processes and workers see no difference; only native addons miss those variables.

let isInstalled = false;

/** Lets `room` more variables into the C environment, and keeps later ones in the map. */
export function overflowAfter(room: number, app: string): void {
  if (isInstalled) return;
  isInstalled = true;
  const extra = new Map<string, { name: string; value: string }>();
  const find = (name: string | symbol): { name: string; value: string } | undefined =>
    typeof name === "string" ? extra.get(envKey(name)) : undefined;
  let left = room;
  const set = (real: Env, name: string | symbol, value: unknown): boolean => {
    const staysReal =
      typeof name !== "string" ||
      isReadNatively(name, app) ||
      (!find(name) && (Object.hasOwn(real, name) || left-- > 0));
    if (staysReal) return Reflect.set(real, name, value);
    extra.set(envKey(name), { name: find(name)?.name ?? name, value: String(value) });
    return true;
  };
  process.env = new Proxy(process.env, {
    set,
    defineProperty: (real, name, { value }) => set(real, name, value),
    get: (real, name) => find(name)?.value ?? Reflect.get(real, name),
    has: (real, name) => find(name) !== undefined || Reflect.has(real, name),
    deleteProperty: (real, name) => extra.delete(envKey(String(name))) || Reflect.deleteProperty(real, name),
    ownKeys: (real) => [...Reflect.ownKeys(real), ...Array.from(extra.values(), ({ name }) => name)],
    getOwnPropertyDescriptor(real, name) {
      const value = find(name)?.value;
      if (value === undefined) return Reflect.getOwnPropertyDescriptor(real, name);
      return { value, writable: true, enumerable: true, configurable: true };
    },
  });
  // Node hands a child or a worker the C environment, unless it is given another.
  interceptSpawns((spawn) => {
    const pairs = spawn.inheritsEnv ? Array.from(extra.values(), ({ name, value }) => [name, value]) : [];
    return { ...spawn, env: { ...Object.fromEntries(pairs), ...spawn.env } };
  });
  adjustWorkers(({ env }) => (env === undefined || env === process.env ? { env: { ...process.env } } : {}));
  // An `import { env } from "node:process"` must get the new object too.
  modules().syncBuiltinESMExports();
}

/** The variables that steer Node itself or the C library are the locale's, and those that a stranger may not set. */
function isReadNatively(name: string, app: string): boolean {
  return /^(TZ|LANG|LC_[A-Z]+)$/.test(name) || isUnsafeEnvVar(name, app);
}
