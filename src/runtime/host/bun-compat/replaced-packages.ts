import { attempt } from "../../errors.ts";
import { fs, modules, path } from "../process/node-builtins.ts";
import { beforeQuote, matchesInCode, replaceMatches } from "./source-text.ts";

// Bun has modules of its own under the names of a few npm packages, and loads them even where the package is installed.
// They lack much: its node-fetch ignores `agent` and `size`, and its undici ignores `dispatcher`. No plugin sees an import
// of these names, but Bun matches only the whole specifier. So a query is added to the specifier in the source, and a
// plugin resolves that. This can go once Bun prefers an installed package.

/** From "Built-in replacements for npm packages" in Bun's manual. */
const NAMES =
  "undici|node-fetch|isomorphic-fetch|@vercel/fetch|ws|ws/lib/websocket|utf-8-validate|abort-controller|abort-controller/polyfill|next/dist/compiled/(?:undici|node-fetch|ws)";
const NAME = new RegExp(`^(?:${NAMES})$`);
const QUOTED_NAME = new RegExp(`["'\`](?:${NAMES})["'\`]`);
const FIXED_IMPORT = new RegExp(`\\b(?:from|import|(?:import|require)\\s*\\()\\s*(["'\`])(?:${NAMES})\\1`, "g");
const COMPUTED_IMPORT = /(?<![\w$.#])import\s*\((?!\s*["'][^"']*["']\s*[,)])/g;
const TESTS_FOR_BUN = /\bversions\??(?:\.bun\b|\[["']bun["']\])|\btypeof Bun\b|\bglobalThis\.Bun\b/;
const MARK = "?installed";
const UNSEEN_BY_PLUGINS = "?lookup";

export const MARKED: RegExp = /\?installed$/;

export function isReplaced(specifier: string): boolean {
  return NAME.test(specifier);
}

/** Whether the specifier names a module of the runtime. Bun's own `isBuiltin` counts ws and undici too. */
export function isRuntimeModule(specifier: string): boolean {
  return modules().isBuiltin(specifier) && !isReplaced(specifier);
}

export function marked(specifier: string): string {
  return isReplaced(specifier) ? specifier + MARK : specifier;
}

export function unmarked(specifier: string): string {
  return specifier.replace(MARKED, "");
}

export function namesReplaced(code: string): boolean {
  return QUOTED_NAME.test(code);
}

/** Marks the code's imports of replaced packages. No line moves. */
export function markReplaced(code: string, file: string): string {
  const imports = matchesInCode(code, file, [...code.matchAll(FIXED_IMPORT)], ([text], tag) => beforeQuote(text, tag));
  return replaceMatches(code, imports, ([text]) => beforeQuote(text, MARK));
}

/** Marks each `import(name)` too, which is how libraries hide an optional package from bundlers. */
export function markComputed(code: string, file: string): string {
  const calls = matchesInCode(code, file, [...code.matchAll(COMPUTED_IMPORT)], (_, tag) => `import("${tag}")(`);
  // The call starts with a name, since a line that starts with a bracket would continue the line above.
  const call = `Object((name, options) => import(${NAME}.test(name) ? name + "${MARK}" : name, options))(`;
  return replaceMatches(code, calls, () => call);
}

/** The file that any specifier means from `importer`, as if Bun replaced no package. Undefined if there is none. */
export function resolveInstalled(specifier: string, importer: string, isRequire = false): string | undefined {
  const query = isReplaced(specifier) ? UNSEEN_BY_PLUGINS : "";
  const resolve = (name: string): string =>
    isRequire ? modules().createRequire(importer).resolve(name) : Bun.resolveSync(name, path().dirname(importer));
  return attempt(() => resolve(specifier + query))?.replace(query, "");
}

/**
 * Whether an import of a replaced package that is not installed gets Bun's module. It does in code that may be written for
 * Bun: the app's own, and a package's file that tests for Bun. Any other package expects such an import to fail.
 */
export function mayUseReplacement(importer: string): boolean {
  if (!/[\\/]node_modules[\\/]/.test(importer)) return true;
  const isFile = fs().statSync(importer, { throwIfNoEntry: false })?.isFile() ?? false;
  return isFile && TESTS_FOR_BUN.test(fs().readFileSync(importer, "utf8"));
}
