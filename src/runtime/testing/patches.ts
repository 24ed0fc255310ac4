import childProcess from "node:child_process";
import { type Env, envKey } from "../host/process/env.ts";

type Method = (...args: unknown[]) => unknown;

/** Patches on shared objects, which apply only where `current` returns an owner, and can all be undone. */
export class Patches<Owner> {
  private readonly current: () => Owner | undefined;
  private readonly undos: (() => void)[] = [];
  private showsStubs = false;

  constructor(current: () => Owner | undefined) {
    this.current = current;
  }

  /** Sends an owner's calls of a method to `own`, if `takes` accepts their first argument. */
  method(
    target: object,
    key: string,
    own: (owner: Owner, ...args: unknown[]) => unknown,
    takes?: (first: unknown) => boolean,
  ): void {
    const { current } = this;
    const [real, before] = [Reflect.get(target, key) as Method, Object.getOwnPropertyDescriptor(target, key)];
    function patched(this: unknown, ...args: unknown[]): unknown {
      const owner = current();
      return owner && (takes?.(args[0]) ?? true) ? own.call(this, owner, ...args) : real.apply(this, args);
    }
    Reflect.set(target, key, patched);
    // If a library has wrapped the patch meanwhile, the patch stays, and passes every call on.
    this.undos.push(() => Reflect.get(target, key) === patched && putBack(target, key, before));
  }

  property(
    target: object,
    key: string,
    get: (owner: Owner) => unknown,
    set?: (owner: Owner, value: unknown) => unknown,
  ): void {
    this.define(target, key, (real, owner) => (owner ? get(owner) : real()), set);
  }

  /**
   * Patches an object that modules keep from one run to the next, such as `process.env`. Each owner gets a proxy, which
   * forwards to the object of whichever owner is current.
   */
  shared<Key extends string & keyof Owner>(
    target: object,
    key: Key,
    forward: (pick: () => Owner[Key], shown?: Owner[Key]) => unknown,
  ): void {
    const stubs = new Map<Owner | undefined, unknown>();
    const get = (real: () => unknown, owner: Owner | undefined): unknown => {
      if (!owner && !this.showsStubs) return real();
      if (!stubs.has(owner))
        stubs.set(
          owner,
          forward(() => this.current()?.[key] ?? (real() as Owner[Key]), owner?.[key]),
        );
      return stubs.get(owner);
    };
    this.define(target, key, get, (owner, value) =>
      Object.assign(owner as object, { [key]: { ...(value as object) } }),
    );
  }

  /** Lets `read` see the proxies, although it has no owner. */
  showingStubs(read: () => void): void {
    this.showsStubs = true;
    read();
    this.showsStubs = false;
  }

  undo(): void {
    for (const undo of this.undos.splice(0).reverse()) undo();
  }

  private define(
    target: object,
    key: string,
    get: (real: () => unknown, owner: Owner | undefined) => unknown,
    set: ((owner: Owner, value: unknown) => unknown) | undefined,
  ): void {
    let before = Object.getOwnPropertyDescriptor(target, key);
    const real = (): unknown =>
      before?.get ? before.get.call(target) : before ? before.value : Reflect.get(Object.getPrototypeOf(target), key);
    Object.defineProperty(target, key, {
      configurable: true,
      enumerable: before?.enumerable ?? false,
      get: () => get(real, this.current()),
      set: (value: unknown) => {
        const owner = this.current();
        if (owner) set?.(owner, value);
        else before = { value, writable: true, enumerable: true, configurable: true };
      },
    });
    this.undos.push(() => putBack(target, key, before));
  }
}

/** Like `process.env`, the proxy holds only strings, and on Windows ignores the case of names. */
export function forwardingEnv(pick: () => Env, shown: Env = {}): Env {
  const find = (name: string | symbol): string =>
    (typeof name === "string" &&
      !(name in pick()) &&
      Object.keys(pick()).find((each) => envKey(each) === envKey(name))) ||
    (name as string);
  const set = (_: Env, name: string | symbol, value: unknown): boolean =>
    Reflect.set(pick(), find(name), String(value));
  return new Proxy(shown, {
    get: (_, name) => pick()[find(name)],
    set,
    defineProperty: (env, name, { value }) => set(env, name, value),
    has: (_, name) => find(name) in pick(),
    deleteProperty: (_, name) => delete pick()[find(name)],
    ownKeys: () => Object.keys(pick()),
    getOwnPropertyDescriptor: (_, name) => Object.getOwnPropertyDescriptor(pick(), find(name)),
  });
}

export function forwardingStream<Stream extends object>(pick: () => Stream): Stream {
  return new Proxy({} as Stream, {
    get(_, key) {
      const value = Reflect.get(pick(), key);
      return typeof value === "function" && key !== "constructor" ? value.bind(pick()) : value;
    },
    set: (_, key, value) => Reflect.set(pick(), key, value),
    has: (_, key) => key in pick(),
    getPrototypeOf: () => Object.getPrototypeOf(pick()),
  });
}

function putBack(target: object, key: string, before: PropertyDescriptor | undefined): void {
  if (before) Object.defineProperty(target, key, before);
  else Reflect.deleteProperty(target, key);
}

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
