import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isRecord } from "../../../runtime/define/shape.ts";
import { readJsonFile } from "../../../runtime/host/files/json-file.ts";
import { workspaceOf } from "./workspace.ts";

export interface PackageManager {
  readonly name: "npm" | "pnpm" | "yarn" | "bun";
  /** The folder in which it installs: the workspace's root, or else the package's own. */
  readonly top: string;
  readonly hasLockfile: boolean;
  /** package.json's `packageManager` names its version, so Corepack can supply it. */
  readonly isPinned: boolean;
  /** Yarn 2 or later. */
  readonly isModernYarn: boolean;
}

const LOCKFILES: readonly (readonly [file: string, manager: PackageManager["name"]])[] = [
  ["pnpm-lock.yaml", "pnpm"],
  ["yarn.lock", "yarn"],
  ["bun.lock", "bun"],
  ["bun.lockb", "bun"],
  ["package-lock.json", "npm"],
  ["npm-shrinkwrap.json", "npm"],
];

/** The package manager that the project in `root` uses. */
export function managerOf(root: string): PackageManager {
  const top = workspaceOf(root) ?? root;
  const has = (file: string): boolean => existsSync(join(top, file));
  const [, pinned, major] =
    /^(npm|pnpm|yarn|bun)@(\d+)/.exec(String(readJsonFile(join(top, "package.json"))?.packageManager)) ?? [];
  const locked = LOCKFILES.filter(([file]) => has(file)).map(([, manager]) => manager);
  const name = (pinned as PackageManager["name"]) ?? locked[0] ?? (has("pnpm-workspace.yaml") ? "pnpm" : "npm");
  const hasModernLock = (): boolean =>
    has("yarn.lock") && /^__metadata:/m.test(readFileSync(join(top, "yarn.lock"), "utf8"));
  const isModernYarn = name === "yarn" && (major ? major !== "1" : hasModernLock());
  return { name, top, hasLockfile: locked.includes(name), isPinned: pinned !== undefined, isModernYarn };
}

/** The keys of `publishConfig` that pnpm and Yarn put in the place of the manifest's own when they pack. */
const OVERRIDDEN = ["bin", "main", "module", "browser", "type", "exports", "imports"];

/** The manifest that users of the package get. It is `json` itself, unless packing changes it. */
export function publishedManifest<Json extends Record<string, unknown>>(root: string, json: Json): Json {
  const { publishConfig } = json;
  const overrides = Object.entries(isRecord(publishConfig) ? publishConfig : {}).filter(([key]) =>
    OVERRIDDEN.includes(key),
  );
  if (overrides.length === 0) return json;
  const { name, isModernYarn } = managerOf(root);
  return name === "pnpm" || isModernYarn ? { ...json, ...Object.fromEntries(overrides) } : json;
}
