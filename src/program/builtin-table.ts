import type { BuiltinName } from "../define/cli.ts";
import { isInternal } from "./catalog.ts";

/** Each builtin command's words and description. Its module is `src/builtins/<words, joined by a slash>.ts`. */
export const BUILTIN_COMMANDS = {
  completion: "Print the Tab completion script for a shell",
  config: "Show and change settings",
  "config get": "Print a setting's value",
  "config list": "Show each setting, and where its value comes from",
  "config path": "Print the path of your config file",
  "config set": "Store a value in your config file",
  "config unset": "Remove a value from your config file",
  doctor: "Show how this installation is set up, and what is wrong",
  logs: "Show the log of recent runs",
  plugins: "Install and manage plugins",
  "plugins install": "Install plugins from npm, git, a tarball or a folder",
  "plugins link": "Use a plugin from its folder, while you work on it",
  "plugins list": "List the plugins, with their clashes and problems",
  "plugins remove": "Remove plugins",
  "plugins update": "Install plugins again from where they came",
  update: "Update to the latest version, or to another",
  __install: "Install this binary for the current user",
  __uninstall: "Undo what __install did",
  __update: "Update to the latest version, or to another",
  __check: "Look for a newer version, for the notice that a later run gives",
} as const;

export type BuiltinPath = keyof typeof BUILTIN_COMMANDS;

/** The builtin commands that an app gets. One of its own commands of the same name replaces a builtin whole. */
export function builtinPaths(
  names: readonly BuiltinName[],
  own: readonly { path: string }[],
  internal: readonly BuiltinPath[] = [],
): BuiltinPath[] {
  const taken = new Set(own.map(({ path }) => path.split(" ")[0]));
  return (Object.keys(BUILTIN_COMMANDS) as BuiltinPath[]).filter((path) => {
    const name = path.split(" ")[0] as BuiltinName;
    return !taken.has(name) && (isInternal(path) ? internal.includes(path) : names.includes(name));
  });
}
