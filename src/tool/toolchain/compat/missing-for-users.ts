import { dirname } from "node:path";
import { isRuntimeModule } from "../../../runtime/host/bun-compat/replaced-packages.ts";
import { escapeRegExp } from "../../../runtime/text/escape.ts";
import { isWithin } from "../paths.ts";
import { findInstalled, installedRoot } from "../read/packages.ts";
import type { Project } from "../read/project.ts";
import { locationOf, type ShippedScript } from "./shipped-scripts.ts";

// Warnings about what a program finds on the machine that builds it, but will not find on its user's machine.

const QUOTED_NAME =
  /(\b(?:require|resolve|import|load)\w*\(\s*)?["'`]((?:@[\w.-]+\/)?[a-z][\w.-]*)(?:\/[\w./-]*)?["'`]/gi;
const LOADS_BY_NAME = /\b(?:require|require\.resolve|import)\(\s*[^\s"']|\bcreateRequire\b/;
const STARTS_NODE = /\b(?:spawn|exec|execFile|execa)(?:Sync)?\)?\(\s*["'`]node(?:["'`]| )/;
const MAX_SHOWN = 8;

/** A warning about the packages that an existing CLI names and can load here, but that are not among `embedded`. */
export function leftOutWarnings(
  { root, settings }: Project,
  scripts: Iterable<ShippedScript>,
  embedded: ReadonlySet<string>,
): string[] {
  const settled = new Set([...(settings.external ?? []), ...(settings.fromProject ?? []), ...embedded]);
  const looked = new Set<string>();
  const locations = new Map<string, string>();
  for (const script of scripts) {
    if (!script.mayRun) continue;
    const packageRoot = installedRoot(script.file);
    const isOwn = packageRoot === root || (packageRoot === undefined && isWithin(root, script.file));
    const loadsByName = isOwn && LOADS_BY_NAME.test(script.code);
    for (const [text, call, name = ""] of script.code.matchAll(QUOTED_NAME)) {
      // A plain word, such as "debug", is taken for a package only where the file may load one by it.
      const isMeant = call !== undefined || loadsByName || (isOwn && /[@-]/.test(name));
      if (!isMeant || settled.has(name) || looked.has(`${packageRoot} ${name}`)) continue;
      looked.add(`${packageRoot} ${name}`);
      if (isRuntimeModule(name) || !findInstalled(name, dirname(script.file))) continue;
      settled.add(name);
      locations.set(name, locationOf(script, new RegExp(escapeRegExp(text))));
    }
  }
  if (locations.size === 0) return [];
  const lines = [...locations].slice(0, MAX_SHOWN).map(([name, place]) => `  - ${name} (${place})`);
  if (locations.size > MAX_SHOWN) lines.push(`  - ${[...locations.keys()].slice(MAX_SHOWN).join(", ")}`);
  return [
    `these packages lie beside the CLI and are named in its code, but nothing depends on them, so they are left out:
${lines.join("\n")}
  List each under "bootline.unpack" to embed it, "bootline.fromProject" to take the user's, or "bootline.external" to go without.`,
  ];
}

/** An existing CLI puts a `node` on PATH, but an app does not. */
export function nodeByNameWarnings(scripts: Iterable<ShippedScript>): string[] {
  const warnings: string[] = [];
  for (const script of scripts) {
    if (script.mayRun && STARTS_NODE.test(script.code))
      warnings.push(
        `${locationOf(script, STARTS_NODE)}: this starts node by name, which the user of a binary may not have. Start process.execPath.`,
      );
  }
  return warnings;
}
