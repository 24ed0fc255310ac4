import type { CommandContext } from "../define/context.ts";
import { parentOf } from "../define/names.ts";
import type { Completion } from "../define/values.ts";
import type { Catalog, CommandEntry } from "../program/catalog.ts";
import { longFlags, type OptionScope } from "../program/flags.ts";
import { loadCommand, recordedSpec } from "../program/load.ts";
import { withShared } from "../program/route.ts";
import { type Session, sessionOf } from "../program/session.ts";
import { type CommandSpec, configKey, groupSpec, type KnownSpecs, type ValueSpec } from "../program/spec.ts";
import { didYouMean } from "../text/suggest.ts";

const MAX_KEY_LENGTH = 500;

export interface ConfigOption {
  readonly key: string;
  /** The command or group that declares it. */
  readonly entry: CommandEntry;
  readonly spec: ValueSpec;
}

/** Says that only the command's code could tell whether a key is one of its options. */
export const NEEDS_CODE: unique symbol = Symbol("unsure");

/** The config keys of an app. With `mayLoad`, the index imports the commands that no manifest describes. */
export class ConfigKeyIndex {
  private readonly session: Session;
  private whole: Catalog | undefined;
  private readonly mayLoad: boolean;
  private readonly specs: Map<string, CommandSpec | undefined>;

  constructor(session: Session, mayLoad: boolean, known: KnownSpecs = []) {
    this.session = session;
    this.mayLoad = mayLoad;
    this.specs = new Map(known);
  }

  /** The option that a key names, whether or not a file may set it. A command's name may have dots of its own. */
  async find(
    key: string,
    entry: CommandEntry = this.session.catalog.root,
  ): Promise<ConfigOption | typeof NEEDS_CODE | undefined> {
    if (key.length > MAX_KEY_LENGTH) return undefined;
    const { options, isWhole } = await this.optionsOf(entry);
    const named = options.filter((option) => option.name === key || longFlags(option).includes(key));
    const spec = named.find(({ config }) => config) ?? named[0];
    if (spec) return { key: configKey(entry.path, spec.name), entry, spec };
    for (let dot = key.indexOf("."); dot >= 0; dot = key.indexOf(".", dot + 1)) {
      const word = key.slice(0, dot);
      const child = await this.childOf(entry, word);
      const found = child && child.owner !== "builtin" && (await this.find(key.slice(dot + 1), child));
      if (found) return found;
    }
    return isWhole ? undefined : NEEDS_CODE;
  }

  /** Every visible option that a file may set. */
  async all(): Promise<ConfigOption[]> {
    const index: ConfigOption[] = [];
    for (const entry of await listedCommands(await this.wholeCatalog())) {
      const options = (await this.optionsOf(entry)).options.filter(({ config, hidden }) => config && !hidden);
      index.push(...options.map((spec) => ({ key: configKey(entry.path, spec.name), entry, spec })));
    }
    return index;
  }

  async suggest(key: string): Promise<string | undefined> {
    const keys = (await this.all()).map((setting) => setting.key);
    const lastPart = (each: string): string => each.slice(each.lastIndexOf(".") + 1);
    const elsewhere = keys.find((each) => lastPart(each) === lastPart(key));
    return didYouMean(key, keys) ?? (elsewhere && `Did you mean "${elsewhere}"?`);
  }

  private async childOf({ path }: CommandEntry, word: string): Promise<CommandEntry | undefined> {
    if (word === "" || [" ", "\t", "\n"].some((separator) => word.includes(separator))) return undefined;
    return this.session.catalog.find(path, word) ?? (await this.wholeCatalog()).find(path, word);
  }

  private async wholeCatalog(): Promise<Catalog> {
    this.whole ??= (await import("../plugins/catalog.ts")).wholeCatalog(this.session);
    return this.whole;
  }

  /** A group's spec is always read before the specs of its commands. */
  private scopeAbove(path: string): OptionScope {
    const group = parentOf(path);
    return group
      ? withShared(this.scopeAbove(group), group, this.specs.get(group)?.shared ?? [])
      : this.session.app.manifest;
  }

  private async optionsOf(entry: CommandEntry): Promise<{ options: ValueSpec[]; isWhole: boolean }> {
    const { manifest } = this.session.app;
    // A group with no file has no options, which saves loading the data for help.
    if (!entry.load && !this.specs.has(entry.path)) this.specs.set(entry.path, groupSpec(entry.description));
    if (!this.specs.has(entry.path)) {
      const load = async (): Promise<CommandSpec> => (await loadCommand(entry, this.scopeAbove(entry.path))).spec;
      this.specs.set(
        entry.path,
        (await recordedSpec(entry)) ?? (this.mayLoad ? await load().catch(() => undefined) : undefined),
      );
    }
    const spec = this.specs.get(entry.path);
    const outer = entry.path ? (spec?.shared ?? entry.shared ?? []) : manifest.options;
    return { options: [...outer, ...(spec?.options ?? [])], isWhole: spec !== undefined };
  }
}

/** The app's and the plugins' commands that help shows, each group before its own. */
async function listedCommands(catalog: Catalog, entry: CommandEntry = catalog.root): Promise<CommandEntry[]> {
  const entries = [entry];
  for (const { name } of entry.isGroup ? await catalog.list(entry.path) : []) {
    const child = catalog.find(entry.path, name);
    if (child && child.owner !== "builtin") entries.push(...(await listedCommands(catalog, child)));
  }
  return entries;
}

/** The first argument of `config get`, `set` and `unset`. */
export const KEY = {
  type: "string",
  required: true,
  description: "Such as region, or db.seed.rows for a command's option",
  complete: completeKey,
} as const;

async function completeKey(_prefix: string, context: Pick<CommandContext, "command">): Promise<Completion[]> {
  const index = await new ConfigKeyIndex(sessionOf(context), false).all();
  return index.map(({ key, spec }) => ({ value: key, description: spec.description ?? "" }));
}
