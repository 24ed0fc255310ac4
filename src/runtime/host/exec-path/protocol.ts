import { attempt } from "../../errors.ts";
import { isSamePath } from "../files/paths.ts";
import type { Env } from "../process/env.ts";
import { EXECUTABLE } from "../process/runtime.ts";

// Code written for Node starts `process.execPath` and expects a JavaScript runtime. In a binary, that path is the program
// itself, so the two processes follow a protocol. The parent (parent/) hooks its spawns, looks each one up in the table in
// plan-spawn.ts, and leaves a `LaunchRequest` in one environment variable. The child (child/) consumes the request, and
// goes on either as the program or as a runtime.

/** An updated binary may be the child of an older one, so this name and the request's fields cannot change. */
export const REQUEST_ENV = "BOOTLINE_ROLE";
/** `acme __as other …` runs an existing CLI's command `other`, for a launcher that cannot start the binary by that name. */
export const AS_COMMAND = "__as";
/** Set on globalThis once this process offers the binary as a runtime. */
export const OFFERED: symbol = Symbol.for("bootline.offered");

/** What a parent asks of a process that it spawns. */
export interface LaunchRequest {
  /** The binary that the request is for. Any other binary leaves the variable for its own children. */
  readonly executable: string;
  /** "check" is a build's smoke test. A request has no role when it goes to a shell, which may then spawn the binary. */
  readonly role?: "app" | "runtime" | "check";
  /** The parent's `process.argv[1]`. Given as the script to run, it means the program itself. */
  readonly main?: string;
  /** How many times in a row the program has started itself. */
  readonly depth?: number;
  /** The runtime flags that were asked for. */
  readonly flags?: readonly string[];
  /** Present if NODE_OPTIONS or BUN_OPTIONS carries flags: the value to restore, or null if the variable was not set. */
  readonly options?: string | null;
  /** For the check: the commands that need something of the user's to load, even from source. */
  readonly excused?: readonly string[];
}

export interface Spawn {
  readonly file: string;
  readonly args: readonly string[];
  readonly env: Env;
  readonly cwd?: string;
  /** The caller itself asks for Bun's own command line, with BUN_BE_BUN. */
  readonly wantsBun?: boolean;
}

/** Only an app's main thread knows these. Workers and scripts have bundles of their own. */
export const thisProgram: { depth: number; isOwnArgv?: (argv: readonly string[]) => boolean } = { depth: 0 };

/** Takes the request out of the environment. Returns undefined if the request is not for this process. */
export function consumeLaunchRequest(): LaunchRequest | undefined {
  const request = readLaunchRequest(process.env);
  // The smoke test's request names no executable: it is for whichever program the build starts.
  if (request?.role !== "check" && !isSamePath(String(request?.executable), EXECUTABLE)) return undefined;
  delete process.env[REQUEST_ENV];
  // A binary that was started by its name, as from a user's script, is the program.
  return request?.role || isSamePath(process.argv0, EXECUTABLE) ? request : undefined;
}

export function readLaunchRequest(env: Env): LaunchRequest | undefined {
  return attempt(() => JSON.parse(env[REQUEST_ENV] ?? "")) ?? undefined;
}
