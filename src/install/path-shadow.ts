import { realpathSync } from "node:fs";
import { findOnPath } from "../host/system/programs.ts";

/** The program that typing `name` would run, if it is not `executable`. */
export function findShadowing(name: string, executable: string): string | undefined {
  const [first] = findOnPath(name);
  // npm's shims stand in for the script beside them.
  if (!first || (/\.(cmd|bat)$/i.test(first) && executable.includes("node_modules"))) return undefined;
  const real = realpathSync(first);
  const isLauncher = real.includes("node_modules") && executable.includes("node_modules");
  return real === realpathSync(executable) || isLauncher ? undefined : first;
}
