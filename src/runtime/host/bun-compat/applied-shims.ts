/** The list is on globalThis, since the preload and a script's bundle each have their own copy of this module. */
const APPLIED = Symbol.for("bootline.shims");

export function hasShim(name: string): boolean {
  return Reflect.get(globalThis, APPLIED)?.includes(name) === true;
}

/** Runs `shim`, unless this thread has a shim of that name already. */
export function applyOnce(name: string, shim: () => void): void {
  if (hasShim(name)) return;
  Reflect.set(globalThis, APPLIED, [...(Reflect.get(globalThis, APPLIED) ?? []), name]);
  shim();
}
