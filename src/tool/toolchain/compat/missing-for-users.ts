import { dirname } from "node:path";
import { isRuntimeModule } from "../../../runtime/host/bun-compat/replaced-packages.ts";
import { isWithin } from "../paths.ts";
import { productionPackages } from "../read/dev-packages.ts";
import { findInstalled, installedRoot } from "../read/packages.ts";
import type { Project } from "../read/project.ts";
import { findInCode, firstInCode } from "./code-search.ts";
import { locationOf, type ShippedScript } from "./shipped-scripts.ts";

// Warnings about what a program finds on the machine that builds it, but will not find on its user's machine.

const NAME = String.raw`["'\`]((?:@[\w.-]+/)?[a-z][\w.-]*)(?:/[\w./-]*)?["'\`]`;
/** Matches a call that loads a package, whose name is the first group. */
export const LOADED_NAME: RegExp = new RegExp(
  String.raw`\b(?:(?:require|meta)\.resolve|(?:require|import|load)\w*)\(\s*${NAME}`,
  "g",
);
const QUOTED_NAME = new RegExp(NAME, "g");
const LOADS_BY_NAME = /\b(?:require|require\.resolve|import)\(\s*[^\s"']|\bcreateRequire\b/;
/** A larger file is a bundle. The names in it are those of the packages that it holds. */
const MAX_HANDWRITTEN = 100_000;
const STARTS_NODE = /\b(?:spawn|exec|execFile|execa)(?:Sync)?\)?\(\s*["'`]node(?:["'`]| )/;
const MAX_SHOWN = 8;

/** A warning about the packages that an existing CLI names and can load here, but that are not among `embedded`. */
export function leftOutWarnings(
  project: Project,
  scripts: Iterable<ShippedScript>,
  embedded: ReadonlySet<string>,
): string[] {
  const { root, json, settings } = project;
  // In a checkout, these packages are dev dependencies, which users of npm lack too. A private CLI has no such users.
  if (!json.private && productionPackages(project)) return [];
  const settled = new Set([...(settings.external ?? []), ...(settings.fromProject ?? []), ...embedded]);
  const looked = new Set<string>();
  const locations = new Map<string, string>();
  for (const script of scripts) {
    if (!script.mayRun) continue;
    const packageRoot = installedRoot(script.file);
    const isOwn = packageRoot === root || (packageRoot === undefined && isWithin(root, script.file));
    // A plain word, such as "debug", is taken for a package only where the file may load one by it.
    const loadsByName = isOwn && script.code.length < MAX_HANDWRITTEN && LOADS_BY_NAME.test(script.code);
    const pattern = loadsByName ? QUOTED_NAME : LOADED_NAME;
    for (const { 1: name = "" } of script.code.matchAll(pattern)) {
      if (settled.has(name) || looked.has(`${packageRoot} ${name}`)) continue;
      looked.add(`${packageRoot} ${name}`);
      if (isRuntimeModule(name) || !findInstalled(name, dirname(script.file))) continue;
      const use = [...findInCode(script, pattern)].find((match) => match[1] === name);
      if (!use) continue;
      settled.add(name);
      locations.set(name, locationOf(script, use));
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
    const start = script.mayRun && firstInCode(script, STARTS_NODE);
    if (start)
      warnings.push(
        `${locationOf(script, start)}: this starts node by name, which the user of a binary may not have. Start process.execPath.`,
      );
  }
  return warnings;
}
