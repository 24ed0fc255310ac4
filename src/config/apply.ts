import type { LoadedCommand } from "../define/command.ts";
import { messageOf } from "../errors.ts";
import { defaultExport } from "../program/load.ts";
import type { Session } from "../program/session.ts";
import { configKey, type KnownSpecs } from "../program/spec.ts";
import type { Input } from "../program/values/inputs.ts";
import { readDocument } from "./document.ts";
import { giveEntry, judgeEntries, readEntries } from "./entries.ts";
import { type FoundFile, findConfigFiles } from "./find-files.ts";
import { Settings } from "./key-index.ts";

/** Gives the options that nothing else has given their values from the config files. Returns the warnings. */
export async function applyConfig(
  session: Session,
  inputs: readonly Input[],
  known: KnownSpecs,
  files: readonly FoundFile[],
): Promise<string[]> {
  const settings = new Settings(session, false, known);
  const warnings: string[] = [];
  for (const found of files) {
    let document: ReturnType<typeof readDocument>;
    try {
      document = readDocument(found);
    } catch (error) {
      // A stranger's broken file does not stop a command that it has no say in.
      if (found.layer === "user" || inputs.some(({ definition }) => definition.config === "project")) throw error;
      warnings.push(messageOf(error));
      continue;
    }
    const judged = await judgeEntries(document, settings);
    warnings.push(...judged.warnings);
    for (const input of inputs) {
      const entry =
        !input.source && input.owner !== undefined && judged.entries.get(configKey(input.owner, input.name));
      if (entry && input.definition.config) giveEntry(input, entry);
    }
  }
  return warnings;
}

/** A definition does not know its words. Those of the commands that the files have keys for are tried. */
export async function findWords(
  session: Session,
  command: LoadedCommand,
  withProject: boolean,
): Promise<string | undefined> {
  const files = findConfigFiles(session, withProject);
  if (files.length === 0) return undefined;
  const settings = new Settings(session, true);
  const names = Object.keys({ ...command.options, ...command.sharedOptions });
  for (const found of files) {
    // applyConfig reports what is wrong with a file.
    const entries = await (async () => readEntries(readDocument(found), settings))().catch(() => []);
    for (const { setting } of entries) {
      if (!setting || !names.includes(setting.spec.name)) continue;
      if (defaultExport(await setting.entry.load?.()) === command) return setting.entry.path;
    }
  }
  return undefined;
}
