import { existsSync } from "node:fs";
import { findPackage } from "../../runtime/host/files/json-file.ts";
import { TARGET_NAMES } from "../toolchain/targets.ts";

/** Like npm, the tool works from any folder inside the app. Another folder that the user names is taken as it is. */
export function appFolder(folder: string): string {
  const isInside = folder === process.cwd() && !existsSync("package.json");
  return (isInside && findPackage(folder)?.root) || folder;
}

export const DIR = { type: "path", default: ".", parse: appFolder, description: "The app's folder" } as const;
export const OUT = { type: "path", description: "The folder for the output; DIR/dist if not given" } as const;
export const SMALL = {
  type: "boolean",
  description: "Shrink Bun binaries further, with Bun's experimental --aot where that is safe",
} as const;

export const TARGET = {
  type: "string",
  short: "t",
  multiple: true,
  description:
    "Such as bun-linux-x64: bun or node; linux, darwin or windows; x64 or arm64. Add -musl for Bun on Alpine. Or js",
  complete: (): readonly string[] => TARGET_NAMES,
} as const;

export const TIMEOUT = {
  type: "integer",
  default: 60,
  valueName: "SECONDS",
  parse(seconds: number): number {
    if (seconds < 1 || seconds > 86_400) throw new Error("expected a number from 1 to 86400");
    return seconds;
  },
  description: "When a run that is being verified counts as hung",
} as const;
