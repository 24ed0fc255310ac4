import { posix } from "node:path";
import type { LocationUse, Span } from "./locations.ts";

/** The global function that gives the unpacked folder. An app's entry and each worker's bundle define it. */
export const FOLDER_FUNCTION = "globalThis.__bootlineFiles";

/** Added to a worker's file name to name its bundle. */
export const WORKER_SUFFIX = ".mjs";

const builtin = (name: string): string => `process.getBuiltinModule("node:${name}")`;
const located = (path: string): string => `${builtin("path")}.join(${FOLDER_FUNCTION}(), ${JSON.stringify(path)})`;
const requireFrom = (path: string): string => `${builtin("module")}.createRequire(${located(path)})`;

/** Rewrites a module to believe that it lies at `path` in the unpacked folder. No line moves. */
export function relocate(
  code: string,
  path: string,
  uses: readonly LocationUse[],
  workerLiterals: readonly Span[],
): string {
  const toUrl = `${builtin("url")}.pathToFileURL`;
  const expressions = {
    file: located(path),
    folder: located(posix.dirname(path)),
    url: `${toUrl}(${located(path)}).href`,
    resolve: `Object((name) => (name.startsWith(".") ? new URL(name, ${toUrl}(${located(path)})) : ${toUrl}(${requireFrom(path)}.resolve(name))).href)`,
  };
  const edits = [
    ...uses.map((use) => ({ ...use, text: expressions[use.kind] })),
    ...workerLiterals.map(({ end }) => ({ start: end - 1, end: end - 1, text: WORKER_SUFFIX })),
  ];
  return edits
    .sort((a, b) => b.start - a.start)
    .reduce((result, { start, end, text }) => result.slice(0, start) + text + result.slice(end), code);
}

/** A CommonJS module that stands in the bundle for one that is loaded from the unpacked folder. */
export function standIn(path: string): string {
  return `module.exports = ${requireFrom(path)}(${located(path)});`;
}

/** The same for an ES module, given the specifier of its CommonJS stand-in. */
export function moduleStandIn(specifier: string): string {
  const quoted = JSON.stringify(specifier);
  return `export * from ${quoted};\nexport default require(${quoted}).default;`;
}
