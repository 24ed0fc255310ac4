import type { BuiltinName } from "../define/cli.ts";
import { BUILTIN_COMMANDS, type BuiltinPath, builtinPaths } from "../program/builtin-table.ts";
import type { CommandRow } from "../program/catalog.ts";

// A build writes its own imports, so that a binary holds only the builtins that its app lists.
const LOADERS: Partial<Record<BuiltinPath, () => unknown>> = {
  completion: () => import("../builtins/completion.ts"),
  "config get": () => import("../builtins/config/get.ts"),
  "config list": () => import("../builtins/config/list.ts"),
  "config path": () => import("../builtins/config/path.ts"),
  "config set": () => import("../builtins/config/set.ts"),
  "config unset": () => import("../builtins/config/unset.ts"),
  doctor: () => import("../builtins/doctor.ts"),
  logs: () => import("../builtins/logs.ts"),
  "plugins install": () => import("../builtins/plugins/install.ts"),
  "plugins link": () => import("../builtins/plugins/link.ts"),
  "plugins list": () => import("../builtins/plugins/list.ts"),
  "plugins remove": () => import("../builtins/plugins/remove.ts"),
  "plugins update": () => import("../builtins/plugins/update.ts"),
  update: () => import("../builtins/update.ts"),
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
