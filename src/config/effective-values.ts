import { messageOf, usageError } from "../errors.ts";
import type { Session } from "../program/session.ts";
import { resolveValues } from "../program/values/convert.ts";
import { type Input, optionInputs } from "../program/values/inputs.ts";
import { readDocument } from "./document.ts";
import { type Entry, giveEntry, judgeEntries, placeOf } from "./entries.ts";
import { findConfigFiles, type Layer } from "./find-files.ts";
import type { Setting, Settings } from "./key-index.ts";
import { quoteKey } from "./option-value.ts";

/** What an option would be in a run with no flags. */
export interface Standing {
  readonly key: string;
  /** Undefined if it has none, or a wrong one. */
  readonly value: unknown;
  readonly secret: boolean | undefined;
  readonly source: "variable" | Layer | "default" | "unset";
  /** The variable, or the file and line. */
  readonly from: string | undefined;
  readonly problem: string | undefined;
}

/** The config files as they stand. Nothing that is wrong in them is thrown. */
export interface ConfigReport {
  readonly files: readonly { readonly layer: Layer; readonly file: string }[];
  /** Strongest first. */
  readonly entries: readonly Entry[];
  readonly problems: readonly string[];
}

export async function readConfig(session: Session, settings: Settings): Promise<ConfigReport> {
  const files = findConfigFiles(session);
  const [entries, problems]: [Entry[], string[]] = [[], []];
  for (const found of files) {
    try {
      const judged = await judgeEntries(readDocument(found), settings);
      entries.push(...judged.entries.values());
      problems.push(...judged.warnings);
    } catch (error) {
      problems.push(messageOf(error));
    }
  }
  return { files: files.map(({ layer, file }) => ({ layer, file })), entries, problems };
}

/** Each listed setting, and each hidden one that a file gives. A secret's value is left out. */
export async function allStandings(session: Session, settings: Settings, report: ConfigReport): Promise<Standing[]> {
  const all = [...(await settings.all()), ...report.entries.flatMap(({ setting }) => setting ?? [])];
  const standings: Standing[] = [];
  for (const setting of new Map(all.map((each) => [each.key, each])).values()) {
    const standing = await standingOf(session, setting, report);
    standings.push(standing.secret ? { ...standing, value: undefined } : standing);
  }
  return standings;
}

export async function standingOf(
  session: Session,
  { key, spec, entry: { path } }: Setting,
  report: ConfigReport,
): Promise<Standing> {
  const definition = { ...spec, multiple: spec.many && spec.type !== "map", required: false };
  const input = optionInputs({ [spec.name]: definition }, path, new Map(), session.environment.origins)[0] as Input;
  const entry = input.source ? undefined : report.entries.find(({ setting }) => setting?.key === key);
  const fallback = spec.default === undefined ? "unset" : "default";
  const source = input.source ? "variable" : (entry?.document.layer ?? fallback);
  const standing = { key, secret: spec.secret, source, from: entry ? placeOf(entry) : input.source?.from } as const;
  try {
    if (entry) giveEntry(input, entry);
    const value = source === "unset" ? undefined : (await resolveValues([input], ""))[spec.name];
    return { ...standing, value, problem: undefined };
  } catch (error) {
    return { ...standing, value: undefined, problem: messageOf(error) };
  }
}

/** The setting that a key on the command line names. */
export async function findSetting({ app }: Session, settings: Settings, key: string): Promise<Setting> {
  const found = await settings.find(key);
  const listHint = `Run "${app.manifest.name} config list" to see the keys.`;
  if (typeof found !== "object")
    throw usageError(`unknown key ${quoteKey(key)}`, (await settings.suggest(key)) ?? listHint);
  if (!found.spec.config) throw usageError(`${quoteKey(key)} cannot be set in a config file`, listHint);
  return found;
}

/** As `config set` takes it, so that a value can be copied from the one to the other. */
export function valueWords(value: unknown): string[] {
  if (value === undefined) return [];
  return typeof value === "object" && !Array.isArray(value)
    ? Object.entries(value ?? {}).map((pair) => pair.join("="))
    : [value].flat().map(String);
}
