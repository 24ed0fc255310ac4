import { envKey, setEnvVar } from "../host/process/env.ts";
import type { Session, VariableOrigin } from "../program/session.ts";

// Every change to `process.env` is recorded, so that it can be explained to the user, and taken back.

/** Whether a variable has a value, or has been claimed by a line that gave it none. */
export function isTaken({ environment }: Session, name: string): boolean {
  // On Bun, `process.env` has a few properties, such as TZ, even while they are not set.
  return typeof process.env[name] === "string" || environment.origins.has(envKey(name));
}

// This runs after each layer, so that an alias in a stronger layer beats the real name in a weaker one.
export function applyAliases(session: Session): void {
  for (const [name, aliases] of Object.entries(session.app.manifest.env?.aliases ?? {})) {
    const alias = aliases.find((candidate) => isTaken(session, candidate));
    if (!alias || isTaken(session, name)) continue;
    const origin = session.environment.origins.get(envKey(alias));
    const phrase = `through ${alias}${origin ? `, ${origin.phrase}` : ""}`;
    setEnv(session, name, process.env[alias], { ...origin, phrase });
  }
}

export function setEnv(
  { environment }: Session,
  name: string,
  value: string | undefined,
  origin?: VariableOrigin,
): void {
  if (!environment.replaced.has(name)) environment.replaced.set(name, process.env[name]);
  setEnvVar(name, value);
  if (origin) environment.origins.set(envKey(name), origin);
}
