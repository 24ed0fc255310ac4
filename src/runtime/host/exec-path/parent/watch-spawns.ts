import { isSamePath } from "../../files/paths.ts";
import { withEnv } from "../../process/env.ts";
import { EXECUTABLE } from "../../process/runtime.ts";
import { type LaunchRequest, REQUEST_ENV, readLaunchRequest, type Spawn } from "../protocol.ts";
import { interceptSpawns } from "./intercept-spawns.ts";

/**
 * Lets `direct` adjust each spawn of `process.execPath`. Any other child that may know that path, such as a shell, gets a
 * request without a role, which its own children inherit.
 */
export function watchSpawns(
  direct: (spawn: Spawn) => Spawn | undefined,
  request: () => LaunchRequest,
  onDetached?: (pid: number) => void,
): void {
  let isRead = false;
  onFirstRead(process, "execPath", () => {
    isRead = true;
    return EXECUTABLE;
  });
  interceptSpawns((spawn) => {
    // A spawn that bootline planned has its role already.
    if (readLaunchRequest(spawn.env)?.role) return spawn;
    const isDirect = isSamePath(spawn.file, EXECUTABLE);
    const adjusted = isDirect ? direct(spawn) : undefined;
    // An import of node:process may have read the path before the getter was there. A shell sets `_` by itself.
    const isNamed = (): boolean =>
      [...spawn.args, ...Object.values({ ...spawn.env, _: "" })].some((text) => String(text).includes(EXECUTABLE));
    if (adjusted || !(isDirect || isRead || isNamed())) return adjusted ?? spawn;
    return { ...spawn, env: withEnv(spawn.env, { [REQUEST_ENV]: JSON.stringify(request()) }) };
  }, onDetached);
}

/** Gives a property its value when it is first read. From then on the property is an ordinary one. */
export function onFirstRead(owner: object, key: PropertyKey, make: () => string): void {
  const set = (value: unknown): boolean =>
    Reflect.defineProperty(owner, key, { value, writable: true, enumerable: true, configurable: true });
  const get = (): string => {
    const value = make();
    set(value);
    return value;
  };
  Object.defineProperty(owner, key, { get, set, enumerable: true, configurable: true });
}
