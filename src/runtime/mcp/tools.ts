import { joinWords } from "../define/names.ts";
import { CliError, messageOf } from "../errors.ts";
import { wholeCatalog } from "../plugins/catalog.ts";
import type { CommandEntry } from "../program/catalog.ts";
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

/** Finds the commands of the app and its plugins that may be tools. `fixed` names the global options that the user has set. */
export async function findTools(session: Session, fixed: readonly string[]): Promise<CommandTool[]> {
  const { manifest } = session.app;
  const catalog = wholeCatalog(session);
  const tools: CommandTool[] = [];
  // The walk follows the listings of help, which leave out a hidden command and all that is under it.
  const visit = async (entry: CommandEntry, above: OptionScope): Promise<void> => {
    const { path } = entry;
    const spec = await specOf(session, entry, above);
    if (spec?.hidden && path) return;
    const scope = spec?.shared ? withShared(above, path, spec.shared) : above;
    if (spec?.effect && !spec.hidden) {
      const name = (path || manifest.name).replace(/[^\w.-]/g, "_");
      const twin = tools.find((tool) => tool.name === name);
      if (twin) throw new CliError(`the commands "${twin.path}" and "${path}" would both be the tool ${name}`);
      tools.push({ name, path, spec, inputs: inputsOf(spec, scope, fixed) });
    }
    for (const { name: word } of entry.isGroup ? await catalog.list(path) : []) {
      const child = catalog.find(path, word);
      if (child && child.owner !== "builtin") await visit(child, scope);
    }
  };
  await visit(catalog.root, manifest);
  return tools;
}

/**
 * An agent may be steered by any text that it reads, so it is a stranger. It gets no setting that is the user's alone, and
 * of the options that hold for many commands, such as a host, only those that are marked "project".
 */
function inputsOf(spec: CommandSpec, scope: OptionScope, fixed: readonly string[]): ValueSpec[] {
  const inherited = unshadowed(scope.options, spec.options).filter(
    ({ name, config }) => config === "project" && !fixed.includes(name) && !spec.args.some((arg) => arg.name === name),
  );
  return [...spec.args, ...spec.options, ...inherited].filter(
    ({ secret, config, hidden, required }) => !secret && config !== "user" && (!hidden || required),
  );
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
