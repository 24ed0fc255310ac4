// Bun has the globals of a browser's worker. Libraries take them as a sign that they run in one, and then wait for messages
// for ever. So the globals are hidden, except those that code written for Bun is seen to use.

const GROUPS = {
  dialogs: ["alert", "confirm", "prompt"],
  worker: ["Worker"],
  scope: "self postMessage onmessage onerror addEventListener removeEventListener dispatchEvent reportError".split(" "),
};

/** By name: the descriptor of a hidden global, or undefined for one that is to stay. Each bundle has a copy of this module. */
const STATE = Symbol.for("bootline.webGlobals");

function state(): Map<string, PropertyDescriptor | undefined> {
  if (!Reflect.has(globalThis, STATE)) Reflect.set(globalThis, STATE, new Map());
  return Reflect.get(globalThis, STATE);
}

export function hideWebGlobals(): void {
  // A worker keeps the globals, since its parentPort is built on them.
  if (!globalThis.BOOTLINE_NO_BUN_API && !Bun.isMainThread) return;
  for (const name of Object.values(GROUPS).flat()) {
    if (state().has(name)) continue;
    state().set(name, Object.getOwnPropertyDescriptor(globalThis, name));
    Reflect.deleteProperty(globalThis, name);
  }
}

export function keepDialogs(): void {
  keep(GROUPS.dialogs);
}

export function keepWorker(): void {
  keep(GROUPS.worker);
}

export function keepWorkerScope(): void {
  keep(GROUPS.scope);
}

function keep(names: readonly string[]): void {
  for (const name of names) {
    const hidden = state().get(name);
    if (hidden && !Object.hasOwn(globalThis, name)) Object.defineProperty(globalThis, name, hidden);
    state().set(name, undefined);
  }
}
