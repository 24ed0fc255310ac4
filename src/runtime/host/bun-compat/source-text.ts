import { attempt } from "../../errors.ts";
import { fs, path } from "../process/node-builtins.ts";

// Reads and edits scripts without a full parser, which would be too slow for every module that a run loads.

type ScriptLoader = "jsx" | "ts" | "tsx";

const PROBE = "?bootline-probe-";
const transpilers = new Map<ScriptLoader, Bun.Transpiler>();
const scopes = new Map<string, boolean>();

export function readScript(file: string): string {
  return fs()
    .readFileSync(file, "utf8")
    .replace(/^\ufeff?(#!.*)?/, "");
}

export function loaderFor(file: string): ScriptLoader {
  return file.endsWith("tsx") ? "tsx" : file.endsWith("ts") ? "ts" : "jsx";
}

export function transpilerFor(file: string): Bun.Transpiler {
  const loader = loaderFor(file);
  if (!transpilers.has(loader)) transpilers.set(loader, new Bun.Transpiler({ loader }));
  return transpilers.get(loader) as Bun.Transpiler;
}

/** Whether Node takes the file for an ES module by its extension or by the nearest package.json. */
export function isDeclaredModule(file: string): boolean {
  return /\.m[jt]s$/.test(file) || (!/\.c[jt]s$/.test(file) && hasTypeModule(path().dirname(file)));
}

function hasTypeModule(folder: string): boolean {
  let known = scopes.get(folder);
  if (known === undefined) {
    const manifest = path().join(folder, "package.json");
    known = fs().existsSync(manifest)
      ? /"type"\s*:\s*"module"/.test(fs().readFileSync(manifest, "utf8"))
      : path().dirname(folder) !== folder && hasTypeModule(path().dirname(folder));
    scopes.set(folder, known);
  }
  return known;
}

/**
 * Keeps the matches that are code, and drops those in strings and comments, such as a generator's templates. `probe`
 * returns a match's text with `tag` at the end of a specifier. Bun's scanner then reports only the tags of real imports.
 */
export function matchesInCode(
  code: string,
  file: string,
  matches: readonly RegExpExecArray[],
  probe: (match: RegExpExecArray, tag: string) => string,
): RegExpExecArray[] {
  if (matches.length === 0) return [];
  const probed = replaceMatches(code, matches, (match) => probe(match, PROBE + match.index));
  // Bun reports a syntax error when it loads the file.
  const imports = attempt(() => transpilerFor(file).scanImports(probed.replace(/^\ufeff?#!.*/, "")));
  const real = new Set(imports?.map(({ path: specifier }) => Number(specifier.split(PROBE)[1])));
  return matches.filter(({ index }) => real.has(index));
}

/** `matches` must be in the order of the code. */
export function replaceMatches(
  code: string,
  matches: readonly RegExpExecArray[],
  replacement: (match: RegExpExecArray) => string,
): string {
  let [text, done] = ["", 0];
  for (const match of matches) {
    text += code.slice(done, match.index) + replacement(match);
    done = match.index + match[0].length;
  }
  return text + code.slice(done);
}

/** Adds `suffix` inside the closing quote with which `text` ends. */
export function beforeQuote(text: string, suffix: string): string {
  return text.slice(0, -1) + suffix + text.slice(-1);
}
