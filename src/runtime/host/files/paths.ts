import type { Paths } from "../../define/context.ts";
import { envName } from "../../define/names.ts";
import type { Env } from "../process/env.ts";
import { fs, os, path } from "../process/node-builtins.ts";
import { canonicalWindowsPath, isWindows } from "../process/runtime.ts";

/** The app's folders, by each OS's convention, or under `ACME_HOME`. */
export function appPaths(
  app: string,
  profile?: string,
  env: Env = process.env,
  platform: string = process.platform,
): Paths {
  const separator = platform === "win32" ? "\\" : "/";
  const inProfile = profile ? `${separator}profiles${separator}${profile}` : "";
  const override = env[envName(app, "HOME")];
  if (override) return pathsUnder(absolutePath(override) + inProfile, separator);
  const forSystem = platform === "win32" ? windowsPaths : platform === "darwin" ? macPaths : xdgPaths;
  return forSystem(app, inProfile, homeFolder(env, platform), env);
}

function pathsUnder(root: string, separator: string): Paths {
  return { config: root, data: root, cache: `${root}${separator}cache`, logs: `${root}${separator}logs` };
}

function windowsPaths(app: string, inProfile: string, home: string, env: Env): Paths {
  const local = `${env.LOCALAPPDATA || `${home}\\AppData\\Local`}\\${app}`;
  return {
    config: `${env.APPDATA || `${home}\\AppData\\Roaming`}\\${app}${inProfile}`,
    data: `${local}\\Data${inProfile}`,
    cache: `${local}\\Cache${inProfile}`,
    logs: `${local}\\Logs${inProfile}`,
  };
}

function macPaths(app: string, inProfile: string, home: string): Paths {
  const within = (folder: string): string => `${home}/Library/${folder}/${app}${inProfile}`;
  const support = within("Application Support");
  return { config: support, data: support, cache: within("Caches"), logs: within("Logs") };
}

function xdgPaths(app: string, inProfile: string, home: string, env: Env): Paths {
  // The XDG specification says to ignore a relative path.
  const within = (folder: string | undefined, fallback: string): string =>
    `${folder?.startsWith("/") ? folder : `${home}/${fallback}`}/${app}${inProfile}`;
  return {
    config: within(env.XDG_CONFIG_HOME, ".config"),
    data: within(env.XDG_DATA_HOME, ".local/share"),
    cache: within(env.XDG_CACHE_HOME, ".cache"),
    logs: `${within(env.XDG_STATE_HOME, ".local/state")}/logs`,
  };
}

export function homeFolder(env: Env = process.env, platform: string = process.platform): string {
  return (platform === "win32" ? env.USERPROFILE : env.HOME) || accountHome();
}

function accountHome(): string {
  try {
    return os().userInfo().homedir || NO_HOME;
  } catch {
    return NO_HOME;
  }
}

// The home of a user with no account entry. In a shared temporary folder, others could plant config and plugins.
const NO_HOME = "/nonexistent";

/** Expands a leading `~`, which no shell does inside a variable or after `=`, and resolves against the working directory. */
export function absolutePath(file: string): string {
  const isTilde = file === "~" || file.startsWith("~/") || (isWindows && file.startsWith("~\\"));
  return path().resolve(isTilde ? homeFolder() + file.slice(1) : file);
}

/** Joins a name to a folder without loading node:path. */
export function inFolder(folder: string, name: string): string {
  return folder + (isWindows ? "\\" : "/") + name;
}

/** Compares two paths as text, by the system's rules. A slash at the end makes no difference. */
export function isSamePath(a: string, b: string): boolean {
  const canonical = (path: string): string => {
    if (isWindows) return canonicalWindowsPath(path).replace(/\\+$/, "");
    return path.endsWith("/") ? canonical(path.slice(0, -1)) : path;
  };
  return canonical(a) === canonical(b);
}

export function foldersUpFrom(folder: string): string[] {
  const parent = path().dirname(folder);
  return parent === folder ? [folder] : [folder, ...foldersUpFrom(parent)];
}

export function findUp(name: string, folder: string): string | undefined {
  const candidates = foldersUpFrom(folder).map((each) => path().join(each, name));
  return candidates.find((candidate) => fs().existsSync(candidate));
}
