import { isSamePath } from "../../files/paths.ts";
import { withVariables } from "../../process/env.ts";
import { EXECUTABLE } from "../../process/runtime.ts";
import type { Start } from "../protocol.ts";
import { ROLE_VARIABLE, readLaunchRequest, type Told } from "../protocol.ts";
import { interceptStarts } from "./spawn-hooks.ts";

/** Has `direct` adjust each start of `process.execPath`. A program that may have been given that path is told, to pass it on. */
export function watchStarts(
  direct: (start: Start) => Start | undefined,
  told: () => Told,
  onDetached?: (pid: number) => void,
): void {
  let isRead = false;
  onFirstRead(process, "execPath", () => {
    isRead = true;
    return EXECUTABLE;
  });
  interceptStarts((start) => {
    // bootline's own starts say what they want.
    if (readLaunchRequest(start.env)?.role) return start;
    const isDirect = isSamePath(start.file, EXECUTABLE);
    const adjusted = isDirect ? direct(start) : undefined;
    // An import of node:process may have read it before anything was watching. A shell sets `_` to the binary by itself.
    const isNamed = (): boolean =>
      [...start.args, ...Object.values({ ...start.env, _: "" })].some((text) => String(text).includes(EXECUTABLE));
    if (adjusted || !(isDirect || isRead || isNamed())) return adjusted ?? start;
    return { ...start, env: withVariables(start.env, { [ROLE_VARIABLE]: JSON.stringify(told()) }) };
  }, onDetached);
}

/** Makes a property get its value when it is first read. It is an ordinary one from then on. */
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
