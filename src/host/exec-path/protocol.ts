import { attempt } from "../../errors.ts";
import { isSamePath } from "../files/paths.ts";
import type { Env } from "../process/env.ts";
import { EXECUTABLE } from "../process/runtime.ts";

// Code written for Node starts `process.execPath` and expects a JavaScript runtime. In a binary, that path is the program
// itself, so the two processes follow a protocol. The parent (parent/) hooks its spawns, looks each one up in the table in
// plan-spawn.ts, and leaves a `LaunchRequest` in one environment variable. The child (child/) consumes the request, and
// goes on either as the program or as a runtime.

/** An updated binary may be the child of an older one, so this name and the request's fields cannot change. */
export const ROLE_VARIABLE = "BOOTLINE_ROLE";
/** Set on globalThis once this process offers the binary as a runtime. */
export const OFFERED: symbol = Symbol.for("bootline.offered");

/** What a process is told by the one that starts it. */
export interface Told {
  /** The binary that is meant. Another one passes the variable on. */
  readonly executable: string;
  /** Absent when it is handed to a shell or another program, which may start the binary as `process.execPath`. */
  readonly role?: "app" | "runtime" | "check";
  /** The starter's `process.argv[1]`. As a script, it means the program itself. */
  readonly main?: string;
  /** How many times in a row the program has started itself. */
  readonly depth?: number;
  /** The runtime's flags that were asked for, and the value to give back to the variable that carried them. */
  readonly flags?: readonly string[];
  readonly options?: string | null;
  /** For the check: the commands that cannot load from source either, for want of something of the user's. */
  readonly excused?: readonly string[];
}

export interface Start {
  readonly file: string;
  readonly args: readonly string[];
  readonly env: Env;
  readonly cwd?: string;
  /** The starter itself asks for Bun's own command line. */
  readonly wantsBun?: boolean;
}

/** What this process knows of its own program. Workers and scripts, which have bundles of their own, know neither. */
export const self: { depth: number; isCalledBy?: (words: readonly string[]) => boolean } = { depth: 0 };

/** Takes what this process was told out of its environment. Undefined if that does not concern this start. */
export function takeTold(): Told | undefined {
  const told = readLaunchRequest(process.env);
  if (told?.role !== "check" && !isSamePath(String(told?.executable), EXECUTABLE)) return undefined;
  delete process.env[ROLE_VARIABLE];
  // Started by its name, as from a script of the user's, it is the program.
  return told?.role || isSamePath(process.argv0, EXECUTABLE) ? told : undefined;
}

export function readLaunchRequest(env: Env): Told | undefined {
  return attempt(() => JSON.parse(env[ROLE_VARIABLE] ?? "")) ?? undefined;
}
