import { envKey } from "../host/process/env.ts";
import type { AppManifest } from "../program/app.ts";
import type { VariableStatus } from "../program/session.ts";
import { matchesGlob } from "../text/glob.ts";
import { isUnsafeEnvVar } from "./unsafe-variables.ts";

/** Why `./.env` may not set this variable, if it may not. */
export function workspaceRefusal(name: string, manifest: AppManifest): VariableStatus | undefined {
  if (isUnsafeEnvVar(name, manifest.name)) return "unsafe";
  return manifest.env && refusalBySettings(name, manifest);
}

function refusalBySettings(name: string, { name: app, env }: AppManifest): VariableStatus | undefined {
  // An alias must also pass the rules for the variable that it stands for.
  const names = [name];
  for (const [real, aliases] of Object.entries(env?.aliases ?? {})) {
    if (aliases.some((alias) => envKey(alias) === envKey(name))) names.push(real);
  }
  if (names.some((each) => isUnsafeEnvVar(each, app))) return "unsafe";
  if (typeof env?.workspace !== "object") return undefined;
  const isListed = env.workspace.some((glob) => names.some((each) => matchesGlob(envKey(each), envKey(glob))));
  return isListed ? undefined : "unlisted";
}
