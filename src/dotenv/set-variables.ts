import { isBun } from "../host/process/runtime.ts";
import type { DotenvReport, Session, VariableStatus } from "../program/session.ts";
import { decodeText } from "../text/decode.ts";
import { dotenv } from "../vendor/dotenv.ts";
import { workspaceRefusal } from "./filter.ts";
import { applyAliases, setEnv } from "./set-env.ts";

/** On Node, only this many variables of a larger file go into the C environment: see env-overflow.ts. */
const C_ENV_LIMIT = 1000;

/** Parses a dotenv file and sets its variables. */
export async function setVariables(
  session: Session,
  file: string,
  layer: DotenvReport["layer"],
  bytes: Uint8Array,
): Promise<void> {
  const { manifest } = session.app;
  const values = dotenv().parse(decodeText(bytes), { fast: true });
  const names = Object.keys(values);
  if (!globalThis.BOOTLINE_BUN && !isBun && session.ownsProcess && names.length > C_ENV_LIMIT)
    (await import("./env-overflow.ts")).overflowAfter(C_ENV_LIMIT, manifest.name);
  const variables: Record<string, VariableStatus> = {};
  const origin = `set in ${file}`;
  for (const name of names) {
    const refusal = layer === "workspace" ? workspaceRefusal(name, manifest) : undefined;
    // On Bun, `process.env` has a few properties, such as TZ, even while they are not set.
    variables[name] = refusal ?? (typeof process.env[name] === "string" ? "overridden" : "set");
    if (variables[name] === "set") setEnv(session, name, values[name] as string, origin);
  }
  if (manifest.env?.aliases) applyAliases(session);
  session.environment.files.push({ file, layer, variables });
}
