import { isBun } from "../host/process/runtime.ts";
import type { DotenvReport, Session, VariableStatus } from "../program/session.ts";
import { decodeText } from "../text/decode.ts";
import { parse } from "../vendor/dotenv.ts";
import { workspaceRefusal } from "./filter.ts";
import { applyAliases, setEnv } from "./set-env.ts";

/** On Node, only this many variables of a larger file go into the C environment: see env-overflow.ts. */
const C_ENV_LIMIT = 1000;

/** Parses a dotenv file and sets its variables. Returns what became of each. */
export async function setVariables(
  session: Session,
  file: string,
  layer: DotenvReport["layer"],
  bytes: Uint8Array,
): Promise<DotenvReport["variables"]> {
  const { manifest } = session.app;
  const values = parse(decodeText(bytes), { fast: true });
  const names = Object.keys(values);
  if (!globalThis.BOOTLINE_BUN && !isBun && names.length > C_ENV_LIMIT)
    (await import("./env-overflow.ts")).overflowAfter(C_ENV_LIMIT);
  const variables: Record<string, VariableStatus> = {};
  const origin = `set in ${file}`;
  for (const name of names) {
    const refusal = layer === "workspace" ? workspaceRefusal(name, manifest) : undefined;
    variables[name] = refusal ?? (Object.hasOwn(process.env, name) ? "overridden" : "set");
    if (variables[name] === "set") setEnv(session, name, values[name] as string, origin);
  }
  if (manifest.env?.aliases) applyAliases(session);
  return variables;
}
