import { envKey, syncEnvToBunSpawn } from "../host/process/env.ts";
import type { Session } from "../program/session.ts";

// Every change to `process.env` is recorded, so that it can be explained to the user, and taken back.

// This runs after each layer, so that an alias in a stronger layer beats the real name in a weaker one.
export function applyAliases(session: Session): void {
  for (const [name, aliases] of Object.entries(session.app.manifest.env?.aliases ?? {})) {
    const alias = aliases.find((candidate) => process.env[candidate] !== undefined);
    if (!alias || process.env[name] !== undefined) continue;
    const origin = session.environment.origins.get(envKey(alias));
    setEnv(session, name, process.env[alias] ?? "", `through ${alias}${origin ? `, ${origin}` : ""}`);
  }
}

export function setEnv(session: Session, name: string, value: string, origin: string): void {
  saveOldValue(session, name);
  process.env[name] = value;
  session.environment.origins.set(envKey(name), origin);
}

export function saveOldValue({ environment: { replaced } }: Session, name: string): void {
  syncEnvToBunSpawn();
  if (!replaced.has(name)) replaced.set(name, process.env[name]);
}
