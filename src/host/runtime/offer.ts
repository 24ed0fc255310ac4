import { build } from "../build-info.ts";
import { EXECUTABLE, isBinary, isBun } from "../launch.ts";
import { withVariables } from "../variables.ts";
import { planStart } from "./plan-start.ts";
import { isSameFile, OFFERED, ROLE_VARIABLE, self, type Told } from "./role.ts";
import { interceptStarts, type Start } from "./spawn-hook.ts";

/** From here on, whatever starts `process.execPath` gets a runtime. It costs nothing until that is read. */
export function offerRuntime(): void {
  if (!isBinary || Reflect.has(globalThis, OFFERED)) return;
  Reflect.set(globalThis, OFFERED, true);
  // A script's bundle may find itself on a stock Node.
  if (build?.isScript && !isBun && !process.getBuiltinModule("node:sea").isSea()) return;
  const main = process.argv[1];
  onFirstRead(process, "execPath", () => {
    interceptStarts((start) => tellRole(start, build?.isScript ? undefined : main));
    return EXECUTABLE;
  });
  onFirstRead(process.argv, 0, () => process.execPath);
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

function tellRole(start: Start, main: string | undefined): Start {
  const isDirect = isSameFile(start.file, EXECUTABLE);
  // bootline's own starts say what they want.
  if (isDirect && (start.env.BUN_BE_BUN || start.env[ROLE_VARIABLE]?.includes('"role"'))) return start;
  // Only the program itself knows its commands, so a script leaves plain words to it.
  if (isDirect && (self.isCalledBy || start.args[0]?.startsWith("-"))) return planStart(start, main, self.depth);
  const told: Told = { executable: EXECUTABLE, main, depth: self.depth };
  return { ...start, env: withVariables(start.env, { [ROLE_VARIABLE]: JSON.stringify(told) }) };
}
