import { isRecord } from "../define/shape.ts";
import type { ArgumentDefinitions, OptionDefinitions } from "../define/values.ts";
import { CliError } from "../errors.ts";
import { readJsonFile } from "../host/files/json-file.ts";
import { mayHaveContent, readRegularFile } from "../host/files/read-write.ts";
import type { ListingFields } from "../program/spec.ts";
import { decodeText } from "../text/decode.ts";
import { indexFile } from "./paths.ts";

export const INDEX_FORMAT = 1;
const INDEX_LIMIT = 2 ** 24;

export interface PluginCommand extends Omit<ListingFields, "aliases"> {
  readonly module: string;
  /** These serve only completion, which runs no plugin code. The module's own definition does the parsing. */
  readonly args?: ArgumentDefinitions;
  readonly options?: OptionDefinitions;
}

/** What a plugin's package.json says it adds. */
export interface PluginManifest {
  readonly name: string;
  readonly version: string;
  readonly requires?: string;
  readonly commands: { readonly [path: string]: PluginCommand };
  readonly hooks?: { readonly before?: string; readonly after?: string };
}

export interface PluginRecord extends PluginManifest {
  /** The package's folder: absolute for a link, and otherwise from the plugins folder, with forward slashes. */
  readonly folder: string;
  /** What the plugin was installed from, for `plugins update`. A linked plugin has no spec. */
  readonly spec?: string;
  readonly allowScripts?: boolean;
}

/** False only if no plugin has a hook. Every command of the app asks this, so the index is searched and not parsed. */
export function mayHaveHooks(data: string): boolean {
  const bytes = mayHaveContent(indexFile(data)) ? readRegularFile(indexFile(data), INDEX_LIMIT) : undefined;
  return bytes !== undefined && decodeText(bytes).includes('"hooks"');
}

/** The installed plugins, in the order in which they were first installed. */
export function readPluginIndex(data: string): PluginRecord[] {
  const file = indexFile(data);
  const index = readJsonFile(file, { limit: INDEX_LIMIT });
  if (!index) return [];
  if (typeof index.format === "number" && index.format > INDEX_FORMAT) {
    throw new CliError(`${file} was written by a newer version of this app (format ${index.format})`);
  }
  if (!Array.isArray(index.plugins) || !index.plugins.every(isPluginRecord))
    throw new CliError(`${file} is not a plugin index`);
  return index.plugins;
}

function isPluginRecord(value: unknown): value is PluginRecord {
  return (
    isRecord(value) && typeof value.name === "string" && typeof value.folder === "string" && isRecord(value.commands)
  );
}
