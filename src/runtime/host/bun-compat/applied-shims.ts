/** The list is on globalThis, since the preload and a script's bundle each have their own copy of this module. */
const APPLIED = Symbol.for("bootline.shims");

export function hasShim(name: string): boolean {
  return Reflect.get(globalThis, APPLIED)?.includes(name) === true;
}

export function recordShim(name: string): void {
  Reflect.set(globalThis, APPLIED, [...(Reflect.get(globalThis, APPLIED) ?? []), name]);
}
