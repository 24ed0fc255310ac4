import { joinWords, parentOf } from "../define/names.ts";
import { CliError, messageOf } from "../errors.ts";
import { wholeCatalog } from "../plugins/catalog.ts";
import { type CommandEntry, compareNames, entryAt } from "../program/catalog.ts";
import { type OptionScope, unshadowed } from "../program/flags.ts";
import { loadCommand, recordedSpec } from "../program/load.ts";
import { withShared } from "../program/route.ts";
import type { Session } from "../program/session.ts";
import type { CommandSpec, ValueSpec } from "../program/spec.ts";
import type { Tool } from "../vendor/mcp.ts";

/** A command that declares an effect. */
export interface CommandTool {
  readonly name: string;
  readonly path: string;
  readonly spec: CommandSpec;
  readonly inputs: readonly ValueSpec[];
}

/** Finds the tools of the app and its plugins. `fixed` names the global options that the user has set for every call. */
export async function findTools(session: Session, fixed: readonly string[]): Promise<CommandTool[]> {
  const { manifest } = session.app;
  const catalog = wholeCatalog(session);
  const scopes = new Map<string, OptionScope>();
  const tools: CommandTool[] = [];
  // In this order a group comes before its commands.
  for (const path of catalog.paths().sort(compareNames)) {
    const entry = entryAt(catalog, path);
    const above = scopes.get(parentOf(path)) ?? manifest;
    const spec = entry && entry.owner !== "builtin" ? await specOf(session, entry, above) : undefined;
    const scope = spec?.shared ? withShared(above, path, spec.shared) : above;
    scopes.set(path, scope);
    if (!spec?.effect) continue;
    const name = (path || manifest.name).replace(/[^\w.-]/g, "_");
    const twin = tools.find((tool) => tool.name === name);
    if (twin) throw new CliError(`the commands "${twin.path}" and "${path}" would both be the tool ${name}`);
    const inherited = unshadowed(scope.options, spec.options).filter(
      (option) => !fixed.includes(option.name) && !spec.args.some((arg) => arg.name === option.name),
    );
    const inputs = [...spec.args, ...spec.options, ...inherited].filter(
      ({ secret, hidden, required }) => !secret && (!hidden || required),
    );
    tools.push({ name, path, spec, inputs });
  }
  return tools;
}

async function specOf(
  { app, output }: Session,
  entry: CommandEntry,
  scope: OptionScope,
): Promise<CommandSpec | undefined> {
  try {
    return (await recordedSpec(entry)) ?? (await loadCommand(entry, scope)).spec;
  } catch (error) {
    return void output.warn(`"${joinWords(app.manifest.name, entry.path)}" cannot be a tool: ${messageOf(error)}`);
  }
}

export function describeTool({ name, spec, inputs }: CommandTool): Tool {
  const notes = [
    spec.description,
    spec.deprecated && `Deprecated: ${spec.deprecated}`,
    ...(spec.exactlyOne ?? []).map((names) => `Give exactly one of: ${names.join(", ")}.`),
  ];
  return {
    name,
    description: notes.filter(Boolean).join("\n") || undefined,
    inputSchema: {
      type: "object",
      properties: Object.fromEntries(inputs.map((input) => [input.name, schemaOf(input) as never])),
      required: inputs.filter(mustBeGiven).map((input) => input.name),
      additionalProperties: false,
    },
    annotations: { readOnlyHint: spec.effect === "read", destructiveHint: spec.effect === "destructive" },
  };
}

function mustBeGiven({ required, env, config }: ValueSpec): boolean {
  return required === true && !config && !(env && process.env[env]);
}

function schemaOf(input: ValueSpec): object {
  const { type, choices, many, conflicts, deprecated } = input;
  const notes = [
    input.description,
    type === "path" && "A path.",
    conflicts && `Not together with: ${[conflicts].flat().join(", ")}.`,
    deprecated && `Deprecated: ${deprecated}`,
  ];
  // A variable or a config file would beat the default, and a client may send a default that it is shown.
  const isFallback = !input.config && !(input.env && process.env[input.env] !== undefined);
  const fallback = many && type !== "map" && input.default !== undefined ? [input.default].flat() : input.default;
  const about = {
    description: notes.filter(Boolean).join("\n") || undefined,
    default: isFallback ? fallback : undefined,
  };
  if (type === "map") return { type: "object", additionalProperties: { type: "string" }, ...about };
  if (type === "count") return { type: "integer", minimum: 0, ...about };
  const one = { type: type === "path" ? "string" : type, enum: choices };
  return many ? { type: "array", items: one, ...about } : { ...one, ...about };
}
