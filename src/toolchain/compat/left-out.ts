import { dirname } from "node:path";
import { isRuntimeModule } from "../../host/bun-compat/replaced-packages.ts";
import { escapeRegExp } from "../../text/regexp.ts";
import { isWithin } from "../paths.ts";
import { findInstalled, installedRoot } from "../read/packages.ts";
import type { Project } from "../read/project.ts";
import { placeOf, type ShippedScript } from "./shipped-scripts.ts";

// What a program finds on the machine that builds it, and will not find on its user's.

const QUOTED_NAME =
  /(\b(?:require|resolve|import|load)\w*\(\s*)?["'`]((?:@[\w.-]+\/)?[a-z][\w.-]*)(?:\/[\w./-]*)?["'`]/gi;
const LOADS_BY_NAME = /\b(?:require|require\.resolve|import)\(\s*[^\s"']|\bcreateRequire\b/;
const STARTS_NODE = /\b(?:spawn|exec|execFile|execa)(?:Sync)?\)?\(\s*["'`]node(?:["'`]| )/;
const MOST_SHOWN = 8;

/** A warning about the packages that an existing CLI names and can load here, but that are not among `embedded`. */
export function leftOutWarnings(
  { root, settings }: Project,
  scripts: Iterable<ShippedScript>,
  embedded: ReadonlySet<string>,
): string[] {
  const settled = new Set([...(settings.external ?? []), ...(settings.fromProject ?? []), ...embedded]);
  const looked = new Set<string>();
  const places = new Map<string, string>();
  for (const script of scripts) {
    if (!script.mayRun) continue;
    const home = installedRoot(script.file);
    const isOwn = home === root || (home === undefined && isWithin(root, script.file));
    const loadsByName = isOwn && LOADS_BY_NAME.test(script.code);
    for (const [text, call, name = ""] of script.code.matchAll(QUOTED_NAME)) {
      // A plain word, such as "debug", is taken for a package only where the file may load one by it.
      const isMeant = call !== undefined || loadsByName || (isOwn && /[@-]/.test(name));
      if (!isMeant || settled.has(name) || looked.has(`${home} ${name}`)) continue;
      looked.add(`${home} ${name}`);
      if (isRuntimeModule(name) || !findInstalled(name, dirname(script.file))) continue;
      settled.add(name);
      places.set(name, placeOf(script, new RegExp(escapeRegExp(text))));
    }
  }
  if (places.size === 0) return [];
  const lines = [...places].slice(0, MOST_SHOWN).map(([name, place]) => `  - ${name} (${place})`);
  if (places.size > MOST_SHOWN) lines.push(`  - ${[...places.keys()].slice(MOST_SHOWN).join(", ")}`);
  return [
    `these packages lie beside the CLI and are named in its code, but nothing depends on them, so they are left out:
${lines.join("\n")}
  List each under "bootline.unpack" to embed it, "bootline.fromProject" to take the user's, or "bootline.external" to go without.`,
  ];
}

/** An existing CLI lends its runtime under that name, but an app does not. */
export function nodeByNameWarnings(scripts: Iterable<ShippedScript>): string[] {
  const warnings: string[] = [];
  for (const script of scripts) {
    if (script.mayRun && STARTS_NODE.test(script.code))
      warnings.push(
        `${placeOf(script, STARTS_NODE)}: this starts node by name, which the user of a binary may not have. Start process.execPath.`,
      );
  }
  return warnings;
}
