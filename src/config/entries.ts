import type { Input } from "../program/values/inputs.ts";
import { getNodeValue, type Node } from "../vendor/jsonc.ts";
import { type ConfigDocument, lineAt } from "./document.ts";
import { type Setting, type Settings, UNSURE } from "./key-index.ts";
import { giveValue, quoteKey } from "./option-value.ts";

const MOST_WARNINGS = 10;

/** One key of a config file, with its value. */
export interface Entry {
  /** With dots between its levels, and as it is spelt there. */
  readonly key: string;
  /** Undefined for a key that is no option's. */
  readonly setting: Setting | undefined;
  readonly document: ConfigDocument;
  readonly property: Node;
  readonly value: Node;
}

/** The keys of a file, in their order. */
export async function readEntries(
  document: ConfigDocument,
  settings: Settings,
): Promise<(Entry & { isUnsure: boolean })[]> {
  const entries: (Entry & { isUnsure: boolean })[] = [];
  const visit = async (object: Node | undefined, prefix: string): Promise<void> => {
    for (const property of object?.children ?? []) {
      const [name, value] = property.children as [Node, Node];
      const key = prefix + name.value;
      if (key === "$schema") continue;
      const found = await settings.find(key);
      const setting = found === UNSURE ? undefined : found;
      // An option may share its name with a command, whose keys lie in an object.
      const isOptions = setting?.spec.config && (setting.spec.type === "map" || !(await namesAnOption(value, key)));
      if (value.type === "object" && !isOptions) await visit(value, `${key}.`);
      else entries.push({ key, setting, document, property, value, isUnsure: found === UNSURE });
    }
  };
  const namesAnOption = async (value: Node, key: string): Promise<boolean> =>
    value.type === "object" &&
    typeof (await settings.find(`${key}.${value.children?.[0]?.children?.[0]?.value}`)) === "object";
  await visit(document.root, "");
  return entries;
}

/** The entries that count, by their setting's key, and a warning for each of the others. A null counts as left out. */
export async function judgeEntries(
  document: ConfigDocument,
  settings: Settings,
): Promise<{ entries: Map<string, Entry>; warnings: string[] }> {
  const entries = new Map<string, Entry>();
  const warnings: string[] = [];
  let ignored = 0;
  for (const entry of await readEntries(document, settings)) {
    const { key, setting, value, isUnsure } = entry;
    const refusal = setting && refusalOf(setting, document.layer);
    if (setting && !refusal && value.type !== "null") entries.set(setting.key, entry);
    if ((setting && !refusal) || isUnsure || ++ignored > MOST_WARNINGS) continue;
    const suggestion = setting ? undefined : await settings.suggest(key);
    const problem = refusal ? `ignoring ${quoteKey(key)}, ${refusal}` : `unknown key ${quoteKey(key)}`;
    warnings.push(`${placeOf(entry)}: ${problem}${suggestion ? `. ${suggestion}` : ""}`);
  }
  if (ignored > MOST_WARNINGS) warnings.push(`${document.file}: ignoring ${ignored - MOST_WARNINGS} more keys`);
  return { entries, warnings };
}

function refusalOf({ spec }: Setting, layer: ConfigDocument["layer"]): string | undefined {
  if (!spec.config) return "which no config file can set";
  return layer === "project" && (spec.config !== "project" || spec.secret)
    ? "which only your own config file can set"
    : undefined;
}

export function placeOf({ document, property }: Entry): string {
  return `${document.file}:${lineAt(document.text, property.offset)}`;
}

export function giveEntry(input: Input, { key, value, document, property }: Entry): void {
  const line = (): number => lineAt(document.text, property.offset);
  giveValue(input, { file: document.file, layer: document.layer, key, value: getNodeValue(value), line });
}
