import { userArgv } from "../../host/process/argv.ts";
import { dropLauncherEnv } from "../../host/process/env.ts";
import type { AppManifest } from "../../program/app.ts";
import { skipGlobalFlags } from "../../program/route.ts";

/** Returns the user's arguments. A flag that is an alias for a command is replaced by that command. */
export function readArgv(manifest: AppManifest): string[] {
  dropLauncherEnv();
  const argv = userArgv(manifest.rootTakesArguments);
  return argv[0]?.startsWith("-") ? expandAlias(argv, manifest) : argv;
}

function expandAlias(argv: string[], manifest: AppManifest): string[] {
  const at = argv.length === 1 ? 0 : skipGlobalFlags(argv, 0, manifest, true);
  const alias = argv[at]?.startsWith("-") ? manifest.aliases?.[argv[at]] : undefined;
  if (alias !== undefined) argv.splice(at, 1, ...alias.split(" ").filter(Boolean));
  return argv;
}
