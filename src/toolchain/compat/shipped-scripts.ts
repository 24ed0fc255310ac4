import { readScript } from "../../host/bun-compat/source-text.ts";
import { pathFrom } from "../paths.ts";
import type { Module } from "../trace/syntax/module.ts";
import { isScript } from "../trace/syntax/module.ts";

/** A script that goes into a build. */
export interface ShippedScript {
  readonly file: string;
  /** Its path from the project's folder if it is bundled, and else its path among the unpacked files. */
  readonly path: string;
  readonly code: string;
  readonly isBundled: boolean;
  /** False for the tests, examples and sources that packages publish beside the code that runs. */
  readonly mayRun: boolean;
}

const NEVER_RUN =
  /(^|\/)(tests?|__tests__|spec|examples?|demo|docs?|bench(marks?)?|fixtures?|coverage|scripts|browser|umd)\/|[.-](test|spec|browser|umd)(\.min)?\.\w+$|^(test|bench\w*|example)\.\w+$|\.[cm]?tsx?$/;

/** Each script of a build in turn, so that only one is in memory. `tree` has the unpacked files, by their paths there. */
export function* shippedScripts(
  root: string,
  bundled: Iterable<Module>,
  tree: ReadonlyMap<string, string> = new Map(),
): Generator<ShippedScript> {
  for (const { file, code } of bundled)
    if (code) yield { file, path: pathFrom(root, file), code, isBundled: true, mayRun: true };
  for (const [path, file] of tree) {
    if (!isScript(path)) continue;
    const inPackage = /^(?:.*\/)?node_modules\/(?:@[^/]+\/)?[^/]+\/(.*)$/.exec(path)?.[1];
    yield { file, path, code: readScript(file), isBundled: false, mayRun: !NEVER_RUN.test(inPackage ?? "") };
  }
}

/** `path:line` of the first match. */
export function placeOf({ path, code }: ShippedScript, pattern: RegExp): string {
  return `${path}:${code.slice(0, Math.max(0, code.search(pattern))).split("\n").length}`;
}
