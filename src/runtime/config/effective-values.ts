import { readVariables } from "../dotenv/option-variables.ts";
import { messageOf, usageError } from "../errors.ts";
import type { Session } from "../program/session.ts";
import { resolveValues } from "../program/values/convert.ts";
import { type Input, optionInputs } from "../program/values/inputs.ts";
import { readDocument } from "./document.ts";
import { type Entry, filterEntries, locationOf, setFromEntry } from "./entries.ts";
import { findConfigFiles, type Layer } from "./find-files.ts";
import type { ConfigKeyIndex, ConfigOption } from "./key-index.ts";
import { quoteKey } from "./option-value.ts";

export interface EffectiveValue {
  readonly key: string;
  /** Undefined if the option has no value, or an invalid one. */
  readonly value: unknown;
  readonly secret: boolean | undefined;
  readonly source: "variable" | Layer | "default" | "unset";
  /** The variable, or the file and line. */
  readonly from: string | undefined;
  readonly problem: string | undefined;
}

/** The config files with their entries, strongest first. Their mistakes are listed in `problems`, not thrown. */
export interface ConfigReport {
  readonly files: readonly { readonly layer: Layer; readonly file: string }[];
  readonly entries: readonly Entry[];
  readonly problems: readonly string[];
}

export async function readConfig(session: Session, index: ConfigKeyIndex): Promise<ConfigReport> {
  const files = findConfigFiles(session);
  const [entries, problems]: [Entry[], string[]] = [[], []];
  for (const found of files) {
    try {
      const judged = await filterEntries(readDocument(found), index);
      entries.push(...judged.entries.values());
      problems.push(...judged.warnings);
    } catch (error) {
      problems.push(messageOf(error));
    }
  }
  return { files: files.map(({ layer, file }) => ({ layer, file })), entries, problems };
}

/** The value that each option would have in a run with no flags. A secret's value is left out. */
export async function effectiveValues(
  session: Session,
  index: ConfigKeyIndex,
  report: ConfigReport,
): Promise<EffectiveValue[]> {
  const all = [...(await index.all()), ...report.entries.flatMap(({ setting }) => setting ?? [])];
  const values: EffectiveValue[] = [];
  for (const setting of new Map(all.map((each) => [each.key, each])).values()) {
    const effective = await effectiveValueOf(session, setting, report);
    values.push(effective.secret ? { ...effective, value: undefined } : effective);
  }
  return values;
}

export async function effectiveValueOf(
  session: Session,
  { key, spec, entry: { path } }: ConfigOption,
  report: ConfigReport,
): Promise<EffectiveValue> {
  const definition = { ...spec, multiple: spec.many && spec.type !== "map", required: false };
  const input = optionInputs({ [spec.name]: definition }, path, new Map())[0] as Input;
  try {
    await readVariables(session, [input]);
  } catch (error) {
    return {
      key,
      secret: spec.secret,
      source: "variable",
      from: spec.env,
      value: undefined,
      problem: messageOf(error),
    };
  }
  const entry = input.source ? undefined : report.entries.find(({ setting }) => setting?.key === key);
  const fallback = spec.default === undefined ? "unset" : "default";
  const source = input.source ? "variable" : (entry?.document.layer ?? fallback);
  const effective = { key, secret: spec.secret, source, from: entry ? locationOf(entry) : input.source?.from } as const;
  try {
    if (entry) setFromEntry(input, entry);
    const value = source === "unset" ? undefined : (await resolveValues([input], ""))[spec.name];
    return { ...effective, value, problem: undefined };
  } catch (error) {
    return { ...effective, value: undefined, problem: messageOf(error) };
  }
}

/** The setting that a key on the command line names. `label` stands for a key that is unknown. */
export async function findConfigOption(
  { app }: Session,
  index: ConfigKeyIndex,
  key: string,
  label: string = quoteKey(key),
): Promise<ConfigOption> {
  const found = await index.find(key);
  const listHint = `Run "${app.manifest.name} config list" to see the keys.`;
  if (typeof found !== "object")
    throw usageError(`${label} is not a known key`, (await index.suggest(key)) ?? listHint);
  if (!found.spec.config) throw usageError(`${quoteKey(key)} cannot be set in a config file`, listHint);
  return found;
}

/** Formats a value as the arguments of `config set`, so that the output of `config get` can be copied there. */
export function toArguments(value: unknown): string[] {
  if (value === undefined) return [];
  return typeof value === "object" && !Array.isArray(value)
    ? Object.entries(value ?? {}).map((pair) => pair.join("="))
    : [value].flat().map(String);
}
