import { accessSync, constants, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { CliError, messageOf, reasonOf } from "../errors.ts";
import { withLock } from "../host/files/lock.ts";
import { removeStagedCopies, rewriteFile } from "../host/files/rewrite-file.ts";
import { becomeOwnerOf } from "../host/files/sudo.ts";
import { printStatus } from "../host/output/progress.ts";
import { pathsOf, type Session } from "../program/session.ts";
import { type ConfigDocument, parseText, readDocument } from "./document.ts";
import { addKey, removeKey, replaceValue } from "./edit.ts";
import { type Entry, readEntries } from "./entries.ts";
import { CONFIG_LIMIT, tryFile, userFile } from "./find-files.ts";
import type { ConfigKeyIndex, ConfigOption } from "./key-index.ts";

export async function storeValue(
  session: Session,
  index: ConfigKeyIndex,
  { key, entry, spec }: ConfigOption,
  value: unknown,
): Promise<void> {
  await changeUserFile(session, { makesPrivate: spec.secret === true }, async (document) => {
    // Of several spellings, the last one counts.
    const present = (await entriesFor(document, index, key)).at(-1);
    const path = [...entry.path.split(" ").filter(Boolean), spec.name];
    return present
      ? replaceValue(document.text, present.value, value)
      : addKey(document.text, document.root, path, value);
  });
}

/** Removes every spelling of the key, which need not be a known one. Returns whether there was any. */
export function removeValue(session: Session, index: ConfigKeyIndex, key: string): Promise<boolean> {
  return changeUserFile(session, { makesPrivate: false }, async (original) => {
    for (let document = original; ; ) {
      const [present] = await entriesFor(document, index, key);
      if (!present) return document.text;
      const text = removeKey(document.text, present.property);
      document = { ...document, text, root: parseText(text, document.file) };
    }
  });
}

async function entriesFor(document: ConfigDocument, index: ConfigKeyIndex, key: string): Promise<Entry[]> {
  return (await readEntries(document, index)).filter((entry) => (entry.setting?.key ?? entry.key) === key);
}

/** Reads and writes under one lock, so that no change is lost to another. Returns whether the text changed. */
function changeUserFile(
  session: Session,
  options: { makesPrivate: boolean },
  change: (document: ConfigDocument) => Promise<string>,
): Promise<boolean> {
  const file = userFile(session);
  becomeOwnerOf(file);
  writing(file, () => mkdirSync(dirname(file), { recursive: true, mode: 0o700 }));
  const onWait = (pid: string): void => printStatus(`Waiting for another change to ${file} (process ${pid})`);
  const work = async (): Promise<boolean> => {
    writing(file, () => removeStagedCopies(file));
    let document: ConfigDocument;
    try {
      document = readDocument(tryFile(file, "user") ?? { layer: "user", file, bytes: new Uint8Array() });
    } catch (error) {
      throw new CliError(messageOf(error), {
        hint: "Nothing was changed. Repair the file in an editor, or delete it.",
      });
    }
    const text = await change(document);
    if (text === document.text) return false;
    if (Buffer.byteLength(text) > CONFIG_LIMIT) throw new CliError(`${file} would be over its limit of 1 MiB`);
    parseText(text, `the new ${file}`);
    writing(file, () => rewriteFile(file, text, options));
    return true;
  };
  // A container may have the file mounted into a folder that is read-only, and no place at all for a lock.
  const folder = [dirname(file), pathsOf(session).cache].find(canWriteIn);
  return folder ? withLock(join(folder, ".config-lock"), onWait, work) : work();
}

function canWriteIn(folder: string): boolean {
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function writing(file: string, work: () => unknown): void {
  try {
    work();
  } catch (error) {
    throw new CliError(`cannot write ${file}: ${reasonOf(error)}`);
  }
}
