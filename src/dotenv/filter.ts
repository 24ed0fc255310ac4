import { envKey } from "../host/process/env.ts";
import type { AppManifest } from "../program/app.ts";
import { matchesGlob } from "../text/glob.ts";
import { isUnsafeEnvVar } from "./unsafe-variables.ts";

/** Whether the app's `env.workspace` lets `./.env` set this variable. */
export function judgeWorkspaceVariable(
  name: string,
  { name: app, env }: AppManifest,
): "allowed" | "unsafe" | "unlisted" {
  // An alias must also pass the rules for the variable that it stands for.
  const names = [name];
  for (const [real, aliases] of Object.entries(env?.aliases ?? {})) {
    if (aliases.some((alias) => envKey(alias) === envKey(name))) names.push(real);
  }
  if (names.some((each) => isUnsafeEnvVar(each, app))) return "unsafe";
  if (typeof env?.workspace !== "object") return env?.workspace ? "allowed" : "unlisted";
  const isListed = env.workspace.some((glob) => names.some((each) => matchesGlob(envKey(each), envKey(glob))));
  return isListed ? "allowed" : "unlisted";
}
