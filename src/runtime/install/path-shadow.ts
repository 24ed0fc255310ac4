import { readFileSync, realpathSync } from "node:fs";
import { attempt } from "../errors.ts";
import { isSamePath } from "../host/files/paths.ts";
import { findOnPath } from "../host/system/programs.ts";
import { decodeText } from "../text/decode.ts";

/** The program that typing `name` would run, if it is not `executable`. */
export function findShadowing(name: string, executable: string): string | undefined {
  const [first] = findOnPath(name);
  // npm's shims stand in for the script beside them.
  if (!first || (/\.(cmd|bat)$/i.test(first) && executable.includes("node_modules"))) return undefined;
  const real = programBehind(first);
  const isLauncher = real.includes("node_modules") && executable.includes("node_modules");
  return isSamePath(real, realpathSync(executable)) || isLauncher ? undefined : first;
}

/** Follows links, and a shim of Scoop's: that is a small program, which starts the one named in the .shim file beside it. */
export function programBehind(file: string): string {
  const shim = /\.exe$/i.test(file)
    ? attempt(() => decodeText(readFileSync(file.replace(/exe$/i, "shim"))))
    : undefined;
  const target = /^path\s*=\s*"?(.+?)"?\s*$/m.exec(shim ?? "")?.[1];
  return (target && attempt(() => realpathSync(target))) || realpathSync(file);
}
