import type { LoadedCommand } from "../define/command.ts";
import { messageOf } from "../errors.ts";
import { defaultExport } from "../program/load.ts";
import type { Session } from "../program/session.ts";
import { configKey, type KnownSpecs } from "../program/spec.ts";
import type { Input } from "../program/values/inputs.ts";
import { readDocument } from "./document.ts";
import { filterEntries, readEntries, setFromEntry } from "./entries.ts";
import { type FoundFile, findConfigFiles } from "./find-files.ts";
import { ConfigKeyIndex } from "./key-index.ts";

// This folder reads and edits config files, which give options their values. A key names an option by its command, as in
// `db.seed.rows`. key-index.ts knows the keys, and entries.ts matches a parsed file against them.

/** Gives a value from the config files to each option that has none yet. Returns the warnings. */
export async function applyConfig(
  session: Session,
  inputs: readonly Input[],
  known: KnownSpecs,
  files: readonly FoundFile[],
): Promise<string[]> {
  const index = new ConfigKeyIndex(session, false, known);
  const warnings: string[] = [];
  for (const found of files) {
    let document: ReturnType<typeof readDocument>;
    try {
      document = readDocument(found);
    } catch (error) {
      // A project's broken file does not stop a command that takes no option from such a file.
      if (found.layer === "user" || inputs.some(({ definition }) => definition.config === "project")) throw error;
      warnings.push(messageOf(error));
      continue;
    }
    const judged = await filterEntries(document, index);
    warnings.push(...judged.warnings);
    for (const input of inputs) {
      const entry =
        !input.source && input.owner !== undefined && judged.entries.get(configKey(input.owner, input.name));
      if (entry && input.definition.config) setFromEntry(input, entry);
    }
  }
  return warnings;
}

/** Finds the path of a command from its definition, by trying each command for which the files have a key. */
export async function findCommandPath(session: Session, command: LoadedCommand): Promise<string | undefined> {
  const files = findConfigFiles(session);
  if (files.length === 0) return undefined;
  const index = new ConfigKeyIndex(session, true);
  const names = Object.keys({ ...command.options, ...command.sharedOptions });
  for (const found of files) {
    // applyConfig reports what is wrong with a file.
    const entries = await (async () => readEntries(readDocument(found), index))().catch(() => []);
    for (const { setting } of entries) {
      if (!setting || !names.includes(setting.spec.name)) continue;
      if (defaultExport(await setting.entry.load?.()) === command) return setting.entry.path;
    }
  }
  return undefined;
}
