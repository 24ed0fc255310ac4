import { userWords } from "../../host/process/argv.ts";
import { dropLauncherVariables } from "../../host/process/env.ts";
import type { AppManifest } from "../../program/app.ts";
import { skipGlobalFlags } from "../../program/route.ts";

/** The user's words, with a flag alias in the command's place rewritten. */
export function readArgv(manifest: AppManifest): string[] {
  dropLauncherVariables();
  const words = userWords(manifest.rootTakesArguments);
  const at = words.length === 1 ? 0 : skipGlobalFlags(words, 0, manifest, true);
  const alias = words[at]?.startsWith("-") ? manifest.aliases?.[words[at]] : undefined;
  if (alias !== undefined) words.splice(at, 1, ...alias.split(" ").filter(Boolean));
  return words;
}
