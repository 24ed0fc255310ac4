import type { HelpPages, Prerendered, PrerenderedCommand } from "../../../runtime/boot/prerendered.ts";
import { envName } from "../../../runtime/define/names.ts";
import { REQUEST_ENV } from "../../../runtime/host/exec-path/protocol.ts";
import type { App, AppManifest } from "../../../runtime/program/app.ts";
import { parseBuiltinFlags } from "../../../runtime/program/builtin-flags.ts";
import { isUninspected } from "../../../runtime/program/catalog.ts";
import { compiledCatalog } from "../../../runtime/program/compiled-catalog.ts";
import { completeWord } from "../../../runtime/program/help/complete.ts";
import { type HelpSubject, helpText, MAX_WIDTH } from "../../../runtime/program/help/terminal-layout.ts";
import { ASCII, isAscii, unicodeMeasure } from "../../../runtime/program/help/wrap.ts";
import { findRoute, type Route } from "../../../runtime/program/route.ts";
import type { Inspection } from "../read/inspection.ts";
import { commandIndex, helpData, listingsByGroup } from "./entry-module.ts";

const USUAL_WIDTH = 80;
const ANY_WIDTH = 1e6;

/** Renders what a lone `--version` and `--help` print. Undefined if an alias gives those flags another meaning. */
export function prerenderRoot({ manifest, commands }: Inspection): Prerendered | undefined {
  if (["--version", "-V", "--help", "-h"].some((flag) => manifest.aliases?.[flag] !== undefined)) return undefined;
  const bypassEnvVars = [...["TRACE", "NO_FAST_PATH"].map((suffix) => envName(manifest.name, suffix)), REQUEST_ENV];
  const output = { version: `${manifest.version}\n`, bypassEnvVars, help: [] };
  const { spec, isGroup } = commands.find(({ path }) => path === "") ?? {};
  if (!spec || spec.commander) return output;
  const listings = isGroup ? (listingsByGroup(commands).get("") ?? []) : undefined;
  return { ...output, help: renderPages(manifest, { path: "", spec, scope: manifest, listings, hasPlugins: false }) };
}

/** Renders each command's help and completions, in the format of `PrerenderedTable`. */
export async function prerenderTable(inspection: Inspection): Promise<string> {
  const help = helpData(inspection);
  const catalog = compiledCatalog({
    index: commandIndex(inspection.commands),
    help: async () => help,
    load: async () => {},
  });
  const app: App = { manifest: inspection.manifest, catalog, loadCli: () => ({}) };
  let [index, output] = ["", ""];
  for (const { path } of inspection.commands) {
    const words = path ? path.split(" ") : [];
    index += `\n${words.map((word) => `${word}\t`).join("")} ${output.length}`;
    output += `${JSON.stringify(await prerenderCommand(app, words))}\0`;
  }
  return `${index}\0${output}`;
}

async function prerenderCommand(app: App, words: readonly string[]): Promise<PrerenderedCommand> {
  const routeOf = (argv: readonly string[]): Route => findRoute(argv, app.manifest, app.catalog);
  const session = { app, catalog: app.catalog, route: routeOf(words) };
  const { entry, scope, groups } = session.route;
  const spec = await entry.recorded?.();
  if (!spec || spec.commander || spec.raw || groups.some(isUninspected)) return {};
  const tab = (prefix: string): Promise<string | undefined> =>
    completeWord(session, spec, prefix, () => Promise.reject(new Error("it takes the app's code"))).catch(
      () => undefined,
    );
  const flags = await tab("-");
  // Plugins add to a group's commands, and each profile has its own.
  const { name, builtins, profiles } = app.manifest;
  if (entry.isGroup && builtins?.includes("plugins"))
    return profiles ? { flags } : { flags, words: await tab(""), unlessPluginsOf: name };
  // A group's help comes after the dotenv files, and a command may have a --help of its own.
  const isPage = !entry.isGroup && entry.path !== "" && parseBuiltinFlags(routeOf([...words, "--help"]), spec).help;
  const subject = { path: entry.path, spec, scope, listings: undefined, hasPlugins: false };
  return { flags, words: await tab(""), help: isPage ? renderPages(app.manifest, subject) : undefined };
}

function renderPages(manifest: AppManifest, subject: HelpSubject): HelpPages {
  const inAscii = helpText(manifest, subject, USUAL_WIDTH, false, ASCII);
  const measure = isAscii(inAscii) ? ASCII : unicodeMeasure(Bun.stringWidth);
  const render = (width: number, color: boolean): string => helpText(manifest, subject, width, color, measure);
  const [usual, widest] = [measure === ASCII ? inAscii : render(USUAL_WIDTH, false), render(MAX_WIDTH, false)];
  const first = { from: USUAL_WIDTH, to: USUAL_WIDTH, plain: usual, coloured: render(USUAL_WIDTH, true) };
  if (usual === widest) return [{ ...first, to: ANY_WIDTH }];
  return [first, { from: MAX_WIDTH, to: ANY_WIDTH, plain: widest, coloured: render(MAX_WIDTH, true) }];
}
