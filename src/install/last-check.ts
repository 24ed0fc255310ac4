import { attempt } from "../errors.ts";
import { appPaths, inFolder } from "../host/files/paths.ts";
import { readRegularFile } from "../host/files/read-write.ts";

/** What the last look for a newer release found. It is only a cache. */
export interface LastCheck {
  readonly time?: number;
  /** The version that looked, and the line for it to show if there was a newer one. */
  readonly version?: string;
  readonly notice?: string;
}

export function checkFolder(app: string): string {
  return inFolder(appPaths(app).cache, "update-check");
}

export function lastCheckFile(app: string): string {
  return inFolder(checkFolder(app), "last.json");
}

export function readLastCheck(app: string): LastCheck {
  return attempt(() => JSON.parse(new TextDecoder().decode(readRegularFile(lastCheckFile(app), 2 ** 16)))) ?? {};
}
