import { traceChunk } from "../host/output/stage-trace.ts";
import { envKey } from "../host/process/env.ts";
import type { AppManifest } from "../program/app.ts";
import type { VariableStatus } from "../program/session.ts";
import { decodeText } from "../text/decode.ts";
import { matchesGlob } from "../text/glob.ts";
import { parseDotenvFast } from "./fast-parse.ts";
import { isUnsafeEnvVar } from "./unsafe-variables.ts";

interface FilteredDotenv {
  readonly values: readonly (readonly [name: string, value: string])[];
  readonly variables: Record<string, VariableStatus>;
}

/** Parses a dotenv file, and decides for each of its variables whether it takes effect. */
export async function filterDotenv(
  bytes: Uint8Array,
  isWorkspace: boolean,
  manifest: AppManifest,
): Promise<FilteredDotenv> {
  const text = decodeText(bytes);
  const parsed = parseDotenvFast(text) ?? (await parseDotenv(text));
  const values: [string, string][] = [];
  const variables: Record<string, VariableStatus> = {};
  for (const [name, value] of Object.entries(parsed)) {
    const refusal = isWorkspace ? workspaceRefusal(name, manifest) : undefined;
    variables[name] = refusal ?? (Object.hasOwn(process.env, name) ? "overridden" : "set");
    if (variables[name] === "set") values.push([name, value]);
  }
  return { values, variables };
}

async function parseDotenv(text: string): Promise<Record<string, string>> {
  traceChunk("dotenv");
  return (await import("../vendor/dotenv.ts")).parse(text, { fast: true });
}

function workspaceRefusal(name: string, { name: app, env }: AppManifest): VariableStatus | undefined {
  // An alias must also pass the rules for the variable that it stands for.
  const names = [name];
  for (const [real, aliases] of Object.entries(env?.aliases ?? {})) {
    if (aliases.some((alias) => envKey(alias) === envKey(name))) names.push(real);
  }
  if (names.some((each) => isUnsafeEnvVar(each, app))) return "unsafe";
  if (typeof env?.workspace !== "object") return undefined;
  const isListed = env.workspace.some((glob) => names.some((each) => matchesGlob(envKey(each), envKey(glob))));
  return isListed ? undefined : "unlisted";
}
