import { traceChunk } from "../host/output/stage-trace.ts";
import { variableKey } from "../host/process/env.ts";
import type { AppManifest } from "../program/app.ts";
import type { VariableFate } from "../program/session.ts";
import { decodeText } from "../text/decode.ts";
import { matchesGlob } from "../text/glob.ts";
import { parsePlainDotenv } from "./fast-parse.ts";
import { isUnsafeVariable } from "./unsafe-variables.ts";

interface Judged {
  /** The variables to set. */
  readonly values: readonly (readonly [name: string, value: string])[];
  readonly variables: Record<string, VariableFate>;
}

/** Parses a dotenv file, and decides for each of its variables whether it takes effect. */
export async function judgeVariables(bytes: Uint8Array, isWorkspace: boolean, manifest: AppManifest): Promise<Judged> {
  const text = decodeText(bytes);
  const parsed = parsePlainDotenv(text) ?? (await parseDotenv(text));
  const values: [string, string][] = [];
  const variables: Record<string, VariableFate> = {};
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

function workspaceRefusal(name: string, { name: app, env }: AppManifest): VariableFate | undefined {
  // An alias is judged as the variable that it stands for, too.
  const names = [name];
  for (const [real, aliases] of Object.entries(env?.aliases ?? {})) {
    if (aliases.some((alias) => variableKey(alias) === variableKey(name))) names.push(real);
  }
  if (names.some((each) => isUnsafeVariable(each, app))) return "unsafe";
  if (typeof env?.workspace !== "object") return undefined;
  const isListed = env.workspace.some((glob) =>
    names.some((each) => matchesGlob(variableKey(each), variableKey(glob))),
  );
  return isListed ? undefined : "unlisted";
}
