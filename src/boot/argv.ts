import { normalizeArgv } from "../host/argv.ts";
import { isBinary, isWindows } from "../host/launch.ts";
import { dropLauncherVariables } from "../host/variables.ts";
import type { AppManifest } from "../program/app.ts";
import { skipGlobalFlags } from "../program/route.ts";

/** The user's words, with a flag alias in the command's place rewritten. */
export function readArgv(manifest: AppManifest): string[] {
  dropLauncherVariables();
  const { platform, execPath } = process;
  // A binary's second word is never a repeated runtime, even if the binary is called node.exe.
  const argv = isBinary && isWindows ? ["", "", ...process.argv.slice(2)] : process.argv;
  const words = normalizeArgv(argv, { platform, execPath, rootTakesArguments: manifest.rootTakesArguments });
  const at = words.length === 1 ? 0 : skipGlobalFlags(words, 0, manifest, true);
  const alias = words[at]?.startsWith("-") ? manifest.aliases?.[words[at]] : undefined;
  if (alias !== undefined) words.splice(at, 1, ...alias.split(" ").filter(Boolean));
  return words;
}
