import { joinWords } from "../../define/names.ts";
import type { AppManifest } from "../app.ts";
import type { Listing } from "../catalog.ts";
import { globalOptions, isBuiltIn, isNegatable, JSON_OUTPUT, unshadowed } from "../flags.ts";
import type { CommandSpec, ValueSpec } from "../spec.ts";

export interface HelpRow {
  readonly term: string;
  readonly text: string;
  /** Facts such as the default and the variable. */
  readonly notes?: string;
}

/** What help says about a command, before it is laid out for a terminal, Markdown or a man page. */
export interface HelpPage {
  readonly command: string;
  readonly description: string;
  readonly usage: readonly string[];
  readonly sections: readonly { readonly title: string; readonly rows: readonly HelpRow[] }[];
  readonly examples: readonly { readonly command: string; readonly description?: string }[];
}

export function helpPage(
  manifest: AppManifest,
  path: string,
  spec: CommandSpec,
  listings: readonly Listing[],
): HelpPage {
  const command = joinWords(manifest.name, path);
  const globals = spec.raw && path ? [] : unshadowed(globalOptions(manifest, path === "", spec), spec.options);
  const isJson = (option: ValueSpec): boolean => isBuiltIn(option, JSON_OUTPUT);
  const own = [...spec.options, ...globals.filter(isJson)];
  const shared = globals.filter((option) => !isJson(option));
  const words = spec.raw ? ["[words...]"] : ["[options]", ...spec.args.map(argumentTerm)];
  const aliases = Object.entries(path ? {} : (manifest.aliases ?? {}));
  const sections = [
    { title: "Commands", rows: listings.map(commandRow) },
    { title: "Arguments", rows: spec.args.map((arg) => valueRow(argumentTerm(arg), arg, false)) },
    { title: "Options", rows: optionRows(path ? own : [...own, ...shared]) },
    { title: "Global options", rows: path ? optionRows(shared) : [] },
    { title: "Shortcuts", rows: aliases.map(([term, words]) => ({ term, text: `Same as "${command} ${words}"` })) },
    { title: "Aliases", rows: spec.aliases?.length ? [{ term: spec.aliases.join(", "), text: "" }] : [] },
  ];
  return {
    command,
    description: spec.description || (path ? "" : (manifest.description ?? "")),
    usage: [
      ...(spec.runs || listings.length === 0 ? [[command, ...words].join(" ")] : []),
      ...(listings.length > 0 ? [`${command} <command> [options]`] : []),
    ],
    sections: sections.filter(({ rows }) => rows.length > 0),
    examples: (spec.examples ?? []).map((example) => (typeof example === "string" ? { command: example } : example)),
  };
}

export function firstLine(text = ""): string {
  const end = text.indexOf("\n");
  return end < 0 ? text : text.slice(0, end);
}

function commandRow([name, description, aliases]: Listing): HelpRow {
  return { term: aliases?.length ? [name, ...aliases].join(", ") : name, text: firstLine(description) };
}

function argumentTerm({ flag, required, many }: ValueSpec): string {
  const name = many ? `${flag}...` : flag;
  return required ? `<${name}>` : `[${name}]`;
}

function optionRows(options: readonly ValueSpec[]): HelpRow[] {
  const visible = options.filter(({ hidden }) => !hidden);
  const gap = visible.some(({ short }) => short) ? "    " : "";
  return visible.map((option) => {
    const long = option.default === true && isNegatable(option) ? `--[no-]${option.flag}` : `--${option.flag}`;
    const value = option.type === "boolean" ? "" : ` <${placeholder(option)}>`;
    return valueRow(`${option.short ? `-${option.short}, ` : gap}${long}${value}`, option, true);
  });
}

function placeholder({ type, flag }: ValueSpec): string {
  return type === "string" ? flag.slice(flag.lastIndexOf("-") + 1) : type;
}

function valueRow(term: string, value: ValueSpec, isOption: boolean): HelpRow {
  const shown = [value.default ?? []].flat().filter((item) => item !== false);
  const notes = [
    isOption && value.required && "required",
    isOption && value.many && "repeatable",
    value.choices && `choices: ${value.choices.join(", ")}`,
    shown.length > 0 && `default: ${shown.map((item) => (item === "" ? '""' : item)).join(", ")}`,
    value.env && `env: ${value.env}`,
  ].filter(Boolean);
  return { term, text: value.description ?? "", notes: notes.length > 0 ? `(${notes.join("; ")})` : "" };
}
