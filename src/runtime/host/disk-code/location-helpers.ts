// A build imports this module into each bundled module that depends on its own location. See toolchain/link/relocate.ts.

import { findSubpath, SCRIPT_SUFFIX, unpackedPath, unpackedUrl } from "../embedded/unpacked-paths.ts";
import { path, url } from "../process/node-builtins.ts";
import { scripts } from "./bundled-modules.ts";
import { resolveAt } from "./loaders.ts";

export {
  importAt,
  importExternal,
  imported,
  importFile,
  requireAt,
  requireExternal,
  requireFile,
  resolveAt,
} from "./loaders.ts";
export { unpackedPath, unpackedUrl };

export function metaOf(subpath: string, packageSubpath: string): object {
  const filename = unpackedPath(subpath);
  const dirname = path().dirname(filename);
  return {
    url: unpackedUrl(subpath),
    filename,
    dirname,
    path: filename,
    dir: dirname,
    main: false,
    resolve: resolveAt(subpath, packageSubpath),
  };
}

/** The bundle of the script that `value` names, in the same form: a path, a URL, or the text of one. */
export function scriptFor(value: unknown): unknown {
  const subpath = findSubpath(scripts, value);
  if (subpath === undefined) return value;
  const file = unpackedPath(subpath + SCRIPT_SUFFIX);
  if (value instanceof URL) return url().pathToFileURL(file);
  return String(value).startsWith("file:") ? url().pathToFileURL(file).href : file;
}
