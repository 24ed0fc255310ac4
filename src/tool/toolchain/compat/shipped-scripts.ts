import { readScript } from "../../../runtime/host/bun-compat/source-text.ts";
import { pathFrom } from "../paths.ts";
import { isScript, type Module } from "../trace/syntax/module.ts";

export interface ShippedScript {
  readonly file: string;
  /** The path from the project's folder if the script is bundled, and else its subpath. */
  readonly path: string;
  readonly code: string;
  readonly isBundled: boolean;
  /** False for the tests, examples and sources that packages publish beside the code that runs. */
  readonly mayRun: boolean;
}

const NEVER_RUN =
  /(^|\/)(tests?|__tests__|spec|examples?|demo|docs?|bench(marks?)?|fixtures?|coverage|scripts|browser|umd)\/|[.-](test|spec|browser|umd)(\.min)?\.\w+$|^(test|bench\w*|example)\.\w+$|\.[cm]?tsx?$/;

/** Yields each script of a build, so that only one is in memory at a time. `tree` has the unpacked files. */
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

/** `path:line` of a match. */
export function locationOf({ path, code }: ShippedScript, { index }: RegExpExecArray): string {
  return `${path}:${code.slice(0, index).split("\n").length}`;
}
