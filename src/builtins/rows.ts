import type { BuiltinName } from "../define/cli.ts";
import type { CommandRow } from "../program/catalog.ts";
import { BUILTIN_COMMANDS, type BuiltinPath, builtinPaths } from "./table.ts";

// A build writes its own imports, so that a binary holds only the builtins that its app lists.
const LOADERS: Partial<Record<BuiltinPath, () => unknown>> = {
  completion: () => import("./completion.ts"),
  doctor: () => import("./doctor.ts"),
  logs: () => import("./logs.ts"),
  "plugins install": () => import("./plugins/install.ts"),
  "plugins link": () => import("./plugins/link.ts"),
  "plugins list": () => import("./plugins/list.ts"),
  "plugins remove": () => import("./plugins/remove.ts"),
  "plugins update": () => import("./plugins/update.ts"),
  update: () => import("./update.ts"),
};

/** The builtin commands of an app that runs without the tool. */
export function builtinRows(names: readonly BuiltinName[], own: readonly CommandRow[]): CommandRow[] {
  return builtinPaths(names, own, false).map((path) => ({
    path,
    owner: "builtin",
    source: `builtin ${path}`,
    description: BUILTIN_COMMANDS[path],
    load: LOADERS[path],
  }));
}
