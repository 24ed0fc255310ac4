import { joinWords } from "../../define/names.ts";
import { type Paint, painter } from "../../host/output/terminal.ts";
import type { AppManifest } from "../app.ts";
import type { Listing } from "../catalog.ts";
import type { OptionScope } from "../flags.ts";
import type { Session } from "../session.ts";
import type { CommandSpec } from "../spec.ts";
import { type HelpPage, type HelpRow, helpPage } from "./page.ts";
import { ASCII, isAscii, loadMeasure, type TextMeasure, wrap } from "./wrap.ts";

export const MAX_WIDTH = 120;
/** With less room than this beside the terms, each text goes below its term. */
const MIN_TEXT_WIDTH = 28;

export async function showHelp(
  { app, route, catalog, pluginHooks, output }: Session,
  spec: CommandSpec,
): Promise<void> {
  const { path, isGroup } = route.entry;
  const subject = {
    path,
    spec,
    scope: route.scope,
    listings: isGroup ? await catalog.list(path) : undefined,
    hasPlugins: pluginHooks !== undefined,
  };
  const render = (measure: TextMeasure): string =>
    helpText(app.manifest, subject, output.columns(1), output.hasColor(1), measure);
  const text = render(ASCII);
  output.device.write(1, isAscii(text) ? text : render(await loadMeasure()));
}

export interface HelpSubject {
  readonly path: string;
  readonly spec: CommandSpec;
  readonly scope: OptionScope;
  /** Undefined unless the command is a group. */
  readonly listings: readonly Listing[] | undefined;
  readonly hasPlugins: boolean;
}

export function helpText(
  manifest: AppManifest,
  { path, spec, scope, listings, hasPlugins }: HelpSubject,
  width: number,
  color: boolean,
  measure: TextMeasure,
): string {
  const page = helpPage(manifest, path, spec, listings ?? [], scope);
  const footer = listings ? [`Run "${page.command} <command> --help" for more on a command.`] : [];
  if (listings && manifest.builtins?.includes("plugins") && !hasPlugins) {
    footer.push(`Plugins are not listed here: "${manifest.name} help" lists them too.`);
  }
  if (listings)
    footer.push(`For scripts, "${joinWords(`${manifest.name} help --json`, path)}" describes every command.`);
  return renderHelp(page, footer, Math.max(20, Math.min(MAX_WIDTH, width)), painter(color), measure);
}

function renderHelp(
  page: HelpPage,
  footer: readonly string[],
  width: number,
  paint: Paint,
  measure: TextMeasure,
): string {
  const indented = (text: string): string[] => wrap(text, width - 2, measure).map((line) => `  ${line}`);
  const examples = page.examples.flatMap(({ command, description }) => [
    ...(description ? wrap(description, width - 4, measure).map((line) => paint("dim", `  # ${line}`)) : []),
    // An example is not wrapped, so that it can be copied.
    `  ${command}`,
  ]);
  const blocks = [
    page.description ? wrap(page.description, width, measure) : [],
    [paint("bold", "Usage:"), ...page.usage.flatMap(indented)],
    ...page.sections.map(({ title, rows }) => [paint("bold", `${title}:`), ...renderRows(rows, width, paint, measure)]),
    examples.length > 0 ? [paint("bold", "Examples:"), ...examples] : [],
    footer.flatMap((text) => wrap(text, width, measure)).map((line) => paint("dim", line)),
  ];
  const filled = blocks.filter((lines) => lines.length > 0);
  return `${filled.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}

function renderRows(rows: readonly HelpRow[], width: number, paint: Paint, measure: TextMeasure): string[] {
  const widths = rows.map(({ term }) => measure.width(term));
  const fitting = widths.filter((termWidth) => termWidth + 4 <= width - MIN_TEXT_WIDTH);
  const column = Math.max(4, ...fitting) + 4;
  const margin = " ".repeat(column);
  return rows.map(({ term, text, notes }, index) => {
    const head = `  ${paint("cyan", term)}`;
    if (!text && !notes) return head;
    const gap = column - 2 - (widths[index] ?? 0);
    const lines = notes ? withNotes(text, notes, width - column, paint, measure) : wrap(text, width - column, measure);
    return head + (gap >= 2 ? margin.slice(0, gap) : `\n${margin}`) + lines.join(`\n${margin}`);
  });
}

function withNotes(text: string, notes: string, width: number, paint: Paint, measure: TextMeasure): string[] {
  const lines = text ? wrap(text, width, measure) : [];
  const last = lines.at(-1);
  if (last && measure.width(`${last} ${notes}`) <= width)
    return [...lines.slice(0, -1), `${last} ${paint("dim", notes)}`];
  return [...lines, ...wrap(notes, width, measure).map((line) => paint("dim", line))];
}
