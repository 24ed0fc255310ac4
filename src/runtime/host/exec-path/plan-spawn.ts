import { SCRIPT_FILE } from "../../text/specifiers.ts";
import { type BuildInfo, build } from "../process/build-info.ts";
import { type Env, withEnv } from "../process/env.ts";
import { fs, path } from "../process/node-builtins.ts";
import { EXECUTABLE, isBun } from "../process/runtime.ts";
import { type NodeArgv, parseNodeArgv } from "./node-argv.ts";
import { withPreload } from "./preload-flag.ts";
import { type LaunchRequest, REQUEST_ENV, type Spawn, thisProgram } from "./protocol.ts";
import { stockNode } from "./stock-node.ts";

/** The variable from which a binary's runtime takes flags. */
export const OPTIONS_ENV: string = isBun ? "BUN_OPTIONS" : "NODE_OPTIONS";

/** The flags that act-as-node.ts carries out by itself. */
const AFTER_START =
  /^--(eval|print|require|import|input-type|check|version|help|interactive|test|run|v8-options|(experimental-)?loader)$/;

type Plan = Spawn & { request?: LaunchRequest };

interface Rule {
  readonly only?: BuildInfo["program"];
  when(call: NodeArgv, spawn: Spawn, main: string | undefined): unknown;
  readonly becomes: "restarted app" | "app" | "runtime" | "stock node" | "stock node with preload";
}

/** What a spawn of `process.execPath` becomes. The first rule that applies decides. */
const RULES: readonly Rule[] = [
  // `node cli.js args`, as a program does to restart with other flags, and as node:cluster does.
  { only: "app", when: ({ script }, _, main) => script !== undefined && script === main, becomes: "restarted app" },
  // The arguments name one of the app's commands, or no code at all.
  {
    when: (call, { args, cwd }) => thisProgram.isOwnArgv && (thisProgram.isOwnArgv(args) || !hasCode(call, cwd)),
    becomes: "app",
  },
  // A script without new runtime flags is not worth a copy of Node.
  {
    only: "app",
    when: ({ script, execArgv }) => script !== undefined && execArgv.every(isAlwaysSet),
    becomes: "runtime",
  },
  // Only a stock Node takes all of Node's flags (see stock-node.ts). An existing CLI's children also need its preload.
  { only: "existing-cli", when: () => !isBun && stockNode(), becomes: "stock node with preload" },
  { when: () => !isBun && stockNode(), becomes: "stock node" },
  // On Bun, or where no stock Node can run, this binary imitates one.
  { when: () => true, becomes: "runtime" },
];

export function planSpawn(spawn: Spawn, main: string | undefined, depth: number): Plan {
  const { args, env } = spawn;
  const call = parseNodeArgv(args);
  const rule = RULES.find(({ only, when }) => (!only || only === build?.program) && when(call, spawn, main)) as Rule;
  const asApp = { executable: EXECUTABLE, role: "app", depth: depth + 1 } as const;
  switch (rule.becomes) {
    case "restarted app":
      return spawnWith({ ...asApp, flags: call.execArgv }, call.args, env, runtimeFlags(call, true));
    case "app":
      return spawnWith(asApp, args, env, []);
    case "runtime":
      return spawnWith({ executable: EXECUTABLE, role: "runtime" }, args, env, runtimeFlags(call, false));
    case "stock node":
    case "stock node with preload": {
      const plain = withEnv(env, { [REQUEST_ENV]: undefined });
      return { file: stockNode() as string, args, env: rule.becomes === "stock node" ? plain : withPreload(plain) };
    }
  }
}

/** A spawn of this binary. Runtime flags travel in the runtime's own variable, whose old value the child restores. */
function spawnWith(asked: LaunchRequest, args: Spawn["args"], env: Env, flags: readonly string[]): Plan {
  const before = env[OPTIONS_ENV];
  const request = flags.length > 0 ? { ...asked, options: before ?? null } : asked;
  const options = flags.length > 0 ? [before ?? [], flags].flat().join(" ") : before;
  const changes = { [REQUEST_ENV]: JSON.stringify(request), [OPTIONS_ENV]: options, BUN_BE_BUN: undefined };
  return { file: EXECUTABLE, args, env: withEnv(env, changes), request };
}

/** Whether the binary always starts with this flag, by `bootline.execArgv`. */
function isAlwaysSet(flag: string): boolean {
  return build?.execArgv?.includes(flag) === true;
}

/** Arguments that name no code to run can only be meant for a plugin or the root command. */
function hasCode({ flags, script }: NodeArgv, cwd = "."): boolean {
  if (script === undefined) return flags.some(([name]) => AFTER_START.test(name));
  return (
    /^-$|[\\/]/.test(script) ||
    SCRIPT_FILE.test(script) ||
    ["", ".js"].some((suffix) => fs().existsSync(path().join(cwd, script + suffix)))
  );
}

/** The flags that a runtime needs at its start, quoted for NODE_OPTIONS or BUN_OPTIONS. */
function runtimeFlags({ flags }: NodeArgv, withPreloads: boolean): string[] {
  return flags
    .filter(([name]) => !AFTER_START.test(name) || (withPreloads && /^--(require|import)$/.test(name)))
    .filter(([name]) => isBun || process.allowedNodeEnvironmentFlags.has(name))
    .map(([name, value]) =>
      value === undefined ? name : `${name}=${/[\s"\\]/.test(value) ? JSON.stringify(value) : value}`,
    )
    .filter((flag) => !isAlwaysSet(flag));
}
