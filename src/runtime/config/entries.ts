import type { Input } from "../program/values/inputs.ts";
import { getNodeValue, type Node } from "../vendor/jsonc.ts";
import { type ConfigDocument, lineAt } from "./document.ts";
import { type ConfigKeyIndex, type ConfigOption, NEEDS_CODE } from "./key-index.ts";
import { quoteKey, setFromConfig } from "./option-value.ts";

const MAX_WARNINGS = 10;

export interface Entry {
  /** The key as the file spells it, with dots between its levels. */
  readonly key: string;
  /** Undefined if the key names no option. */
  readonly setting: ConfigOption | undefined;
  readonly document: ConfigDocument;
  readonly property: Node;
  readonly value: Node;
}

export async function readEntries(
  document: ConfigDocument,
  index: ConfigKeyIndex,
): Promise<(Entry & { needsCode: boolean })[]> {
  const entries: (Entry & { needsCode: boolean })[] = [];
  const visit = async (object: Node | undefined, prefix: string): Promise<void> => {
    for (const property of object?.children ?? []) {
      const [name, value] = property.children as [Node, Node];
      const key = prefix + name.value;
      if (key === "$schema") continue;
      const found = await index.find(key);
      const setting = found === NEEDS_CODE ? undefined : found;
      // An option may share its name with a command, whose keys lie in an object.
      const isOptions = setting?.spec.config && (setting.spec.type === "map" || !(await namesAnOption(value, key)));
      if (value.type === "object" && !isOptions) await visit(value, `${key}.`);
      else entries.push({ key, setting, document, property, value, needsCode: found === NEEDS_CODE });
    }
  };
  const namesAnOption = async (value: Node, key: string): Promise<boolean> =>
    value.type === "object" &&
    typeof (await index.find(`${key}.${value.children?.[0]?.children?.[0]?.value}`)) === "object";
  await visit(document.root, "");
  return entries;
}

/** Returns the entries that take effect, by key, and a warning for each of the others. A null counts as absent. */
export async function filterEntries(
  document: ConfigDocument,
  index: ConfigKeyIndex,
): Promise<{ entries: Map<string, Entry>; warnings: string[] }> {
  const entries = new Map<string, Entry>();
  const warnings: string[] = [];
  let ignored = 0;
  for (const entry of await readEntries(document, index)) {
    const { key, setting, value, needsCode } = entry;
    const refusal = setting && refusalOf(setting, document.layer);
    if (setting && !refusal && value.type !== "null") entries.set(setting.key, entry);
    if ((setting && !refusal) || needsCode || ++ignored > MAX_WARNINGS) continue;
    const suggestion = setting ? undefined : await index.suggest(key);
    const problem = refusal ? `ignoring ${quoteKey(key)}, ${refusal}` : `unknown key ${quoteKey(key)}`;
    warnings.push(`${locationOf(entry)}: ${problem}${suggestion ? `. ${suggestion}` : ""}`);
  }
  if (ignored > MAX_WARNINGS) warnings.push(`${document.file}: ignoring ${ignored - MAX_WARNINGS} more keys`);
  return { entries, warnings };
}

function refusalOf({ spec }: ConfigOption, layer: ConfigDocument["layer"]): string | undefined {
  if (!spec.config) return "which no config file can set";
  return layer === "project" && (spec.config !== "project" || spec.secret)
    ? "which only your own config file can set"
    : undefined;
}

export function locationOf({ document, property }: Entry): string {
  return `${document.file}:${lineAt(document.text, property.offset)}`;
}

export function setFromEntry(input: Input, { key, value, document, property }: Entry): void {
  const line = lineAt(document.text, property.offset);
  setFromConfig(input, { file: document.file, layer: document.layer, key, value: getNodeValue(value), line });
}
