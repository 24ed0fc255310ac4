import type { LoadedCommand } from "../define/command.ts";
import { traceChunk } from "../host/output/stage-trace.ts";
import type { CommandEntry } from "./catalog.ts";
import type { CommanderCommand } from "./commander-command.ts";
import type { OptionScope } from "./flags.ts";
import { type CommandSpec, describeCommand, groupSpec } from "./spec.ts";

export interface ImportedCommand {
  readonly spec: CommandSpec;
  readonly command?: LoadedCommand;
  readonly commander?: CommanderCommand;
}

export async function loadCommand(entry: CommandEntry, scope: OptionScope): Promise<ImportedCommand> {
  if (!entry.load) return { spec: (await entry.recorded?.()) ?? groupSpec(entry.description) };
  traceChunk(`command ${entry.path || "(root)"}`);
  return readCommand(await entry.load(), entry, scope);
}

export async function readCommand(module: unknown, entry: CommandEntry, scope: OptionScope): Promise<ImportedCommand> {
  const value = defaultExport(module);
  if (isCommanderCommand(value)) {
    const { checkCommander, describeCommander } = await import("./commander-command.ts");
    checkCommander(value, entry.source);
    return { commander: value, spec: describeCommander(value) };
  }
  if (entry.isChecked) return withSpec(value as LoadedCommand, entry);
  const command = (await import("../define/check-command.ts")).checkCommand(value, {
    source: entry.source,
    isGroup: entry.isGroup,
    isRoot: entry.path === "",
    outer: scope.options.filter(({ group }) => group !== entry.path),
    hasProfiles: scope.profiles === true,
  });
  return withSpec(command, entry);
}

function withSpec(command: LoadedCommand, { description }: CommandEntry): ImportedCommand {
  const spec = describeCommand(command);
  return { command, spec: spec.description || !description ? spec : { ...spec, description } };
}

export function isCommanderCommand(value: unknown): value is CommanderCommand {
  return typeof (value as Partial<CommanderCommand> | undefined)?.parseAsync === "function";
}

/** A command's spec if it can be had without running the app's code. */
export async function recordedSpec(entry: CommandEntry): Promise<CommandSpec | undefined> {
  return (await entry.recorded?.()) ?? (entry.load ? undefined : groupSpec(entry.description));
}

/** Unwraps a module, twice for CommonJS that was compiled from an ES module. A bare definition passes through. */
export function defaultExport(module: unknown): unknown {
  let value = module as { default?: unknown; [Symbol.toStringTag]?: string } | undefined;
  if (value?.[Symbol.toStringTag] === "Module" && value.default === undefined) return undefined;
  for (let depth = 0; depth < 2 && value?.default !== undefined; depth++) value = value.default as typeof value;
  return value;
}
