import { SCRIPT_FILE } from "../../text/specifiers.ts";
import { build } from "../process/build-info.ts";
import { withVariables } from "../process/env.ts";
import { fs, path } from "../process/node-builtins.ts";
import { EXECUTABLE, isBun } from "../process/runtime.ts";
import { type NodeCall, readNodeWords } from "./node-argv.ts";
import type { Start } from "./parent/spawn-hooks.ts";
import { withPreload } from "./preload-flag.ts";
import { ROLE_VARIABLE, self, type Told } from "./protocol.ts";
import { stockNode } from "./stock-node.ts";

/** The variable from which a binary's runtime takes flags. */
export const OPTIONS_VARIABLE: string = isBun ? "BUN_OPTIONS" : "NODE_OPTIONS";

/** The flags that act-as-node.ts carries out by itself. */
const AFTER_START =
  /^--(eval|print|require|import|input-type|check|version|help|interactive|test|run|v8-options|(experimental-)?loader)$/;

/** How to carry out a start of `process.execPath`, and what the new process is told if it is this binary. */
export function planStart({ args, env, cwd }: Start, main: string | undefined, depth: number): Start & { told?: Told } {
  const call = readNodeWords(args);
  const tell = (words: readonly string[], told: Told, flags: readonly string[] = []): Start & { told: Told } => {
    const before = env[OPTIONS_VARIABLE];
    const all = flags.length > 0 ? { ...told, options: before ?? null } : told;
    const options = flags.length > 0 ? [before ?? [], flags].flat().join(" ") : before;
    const changes = { [ROLE_VARIABLE]: JSON.stringify(all), [OPTIONS_VARIABLE]: options, BUN_BE_BUN: undefined };
    return { file: EXECUTABLE, args: words, env: withVariables(env, changes), told: all };
  };

  const asApp = { executable: EXECUTABLE, role: "app", depth: depth + 1 } as const;
  // `node cli.js words`, as a program does to start again with other flags, and as node:cluster does.
  if (!build?.isExisting && call.script !== undefined && call.script === main)
    return tell(call.words, { ...asApp, flags: call.execArgv }, startFlags(call, true));
  if (self.isCalledBy && (self.isCalledBy(args) || !hasCode(call, cwd))) return tell(args, asApp);

  // An app's plain script needs no copy of Node. An existing CLI's children always get one, to be exact in all.
  const isPlain =
    !build?.isExisting && call.script !== undefined && call.execArgv.every((flag) => build?.execArgv?.includes(flag));
  const node = isBun || isPlain ? undefined : stockNode();
  if (node) {
    const plain = withVariables(env, { [ROLE_VARIABLE]: undefined });
    return { file: node, args, env: build?.isExisting ? withPreload(plain) : plain };
  }
  return tell(args, { executable: EXECUTABLE, role: "runtime" }, startFlags(call, false));
}

/** Without code to run, the words can only be meant for a plugin or the root command. */
function hasCode({ flags, script }: NodeCall, cwd = "."): boolean {
  if (script === undefined) return flags.some(([name]) => AFTER_START.test(name));
  return (
    /^-$|[\\/]/.test(script) ||
    SCRIPT_FILE.test(script) ||
    ["", ".js"].some((suffix) => fs().existsSync(path().join(cwd, script + suffix)))
  );
}

/** The flags that only the runtime can carry out, as its variable wants them. */
function startFlags({ flags }: NodeCall, withPreloads: boolean): string[] {
  return flags
    .filter(([name]) => !AFTER_START.test(name) || (withPreloads && /^--(require|import)$/.test(name)))
    .filter(([name]) => isBun || process.allowedNodeEnvironmentFlags.has(name))
    .map(([name, value]) =>
      value === undefined ? name : `${name}=${/[\s"\\]/.test(value) ? JSON.stringify(value) : value}`,
    )
    .filter((flag) => !build?.execArgv?.includes(flag));
}
