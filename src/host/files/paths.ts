import type { Paths } from "../../define/command.ts";
import { envName } from "../../define/names.ts";
import { canonicalWindowsPath } from "../../text/windows-path.ts";
import type { Env } from "../process/env.ts";
import { fs, os, path } from "../process/node-builtins.ts";
import { isWindows } from "../process/runtime.ts";

/** The app's folders, by each OS's convention, or under `ACME_HOME`. */
export function appPaths(
  app: string,
  profile?: string,
  env: Env = process.env,
  platform: string = process.platform,
): Paths {
  const separator = platform === "win32" ? "\\" : "/";
  const within = (...parts: string[]): string => [...parts, ...(profile ? ["profiles", profile] : [])].join(separator);

  const override = env[envName(app, "HOME")];
  if (override) {
    const root = within(absolutePath(override));
    return { config: root, data: root, cache: `${root}${separator}cache`, logs: `${root}${separator}logs` };
  }
  const home = homeFolder(env, platform);
  if (platform === "win32") {
    const local = env.LOCALAPPDATA || `${home}\\AppData\\Local`;
    const config = within(env.APPDATA || `${home}\\AppData\\Roaming`, app);
    return {
      config,
      data: within(local, app, "Data"),
      cache: within(local, app, "Cache"),
      logs: within(local, app, "Logs"),
    };
  }
  if (platform === "darwin") {
    const support = within(home, "Library/Application Support", app);
    return {
      config: support,
      data: support,
      cache: within(home, "Library/Caches", app),
      logs: within(home, "Library/Logs", app),
    };
  }
  // The XDG specification says to ignore a relative path.
  const xdg = (name: string, fallback: string): string =>
    env[name]?.startsWith("/") ? env[name] : `${home}/${fallback}`;
  return {
    config: within(xdg("XDG_CONFIG_HOME", ".config"), app),
    data: within(xdg("XDG_DATA_HOME", ".local/share"), app),
    cache: within(xdg("XDG_CACHE_HOME", ".cache"), app),
    logs: `${within(xdg("XDG_STATE_HOME", ".local/state"), app)}/logs`,
  };
}

export function homeFolder(env: Env = process.env, platform: string = process.platform): string {
  const home = platform === "win32" ? env.USERPROFILE : env.HOME;
  if (home) return home;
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
  const isPlain =
    !isWindows && file.startsWith("/") && !file.endsWith("/") && !file.includes("/.") && !file.includes("//");
  return isPlain ? file : path().resolve(isTilde ? homeFolder() + file.slice(1) : file);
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
