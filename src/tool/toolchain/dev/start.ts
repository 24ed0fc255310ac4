import { type Env, withEnv } from "../../../runtime/host/process/env.ts";
import { ownBun } from "../../../runtime/host/system/package-manager.ts";
import { findOnPath } from "../../../runtime/host/system/programs.ts";
import { sourceFlags } from "../read/definitions.ts";
import type { Project } from "../read/project.ts";
import type { Toolchain } from "../sdk.ts";
import { openSource } from "./source.ts";

// This folder runs a program from its sources, for `bootline dev` and `bootline link`.

export interface DevCommand {
  readonly file: string;
  readonly args: readonly string[];
  readonly env: Env;
  /** The files that are known to make up the program. */
  readonly sources: readonly string[];
}

interface DevSettings {
  /** Where to wait for a debugger. An empty string means the runtime's usual address. */
  readonly inspect?: string;
  readonly env: Env;
}

export async function startOnBun(project: Project, toolchain: Toolchain, settings: DevSettings): Promise<DevCommand> {
  const { file, env } = ownBun(withEnv(process.env, settings.env));
  const { script, sources, tsconfig } = await openSource(project, toolchain).entryForBun();
  const debug = settings.inspect === undefined ? [] : [`--inspect-wait=${settings.inspect || "127.0.0.1:6499/"}`];
  const flags = [...debug, ...sourceFlags(toolchain.sdk, tsconfig), ...(project.settings.execArgv?.bun ?? [])];
  return { file, args: [...flags, script, "--"], env, sources };
}

/** Uses the Node on PATH, or else the one that a Node target embeds. */
export async function startOnNode(
  project: Project,
  toolchain: Toolchain,
  settings: DevSettings,
  staging: string,
): Promise<DevCommand> {
  const file = findOnPath("node")[0] ?? (await (await import("./on-node.ts")).embeddedNode(project, toolchain));
  const { script, sources } = await openSource(project, toolchain).entryForNode(staging);
  const debug = settings.inspect === undefined ? [] : [`--inspect-wait=${settings.inspect || "127.0.0.1:9229"}`];
  const args = [...debug, ...(project.settings.execArgv?.node ?? []), "--", script];
  return { file, args, env: withEnv(process.env, settings.env), sources };
}
