// What a build imports into each module that depends on its place.

import { findPlace, pathOf, SCRIPT_SUFFIX, urlOf } from "../embedded/unpacked-paths.ts";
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
export { pathOf, urlOf };

export function metaOf(place: string, home: string): object {
  const filename = pathOf(place);
  const dirname = path().dirname(filename);
  return {
    url: urlOf(place),
    filename,
    dirname,
    path: filename,
    dir: dirname,
    main: false,
    resolve: resolveAt(place, home),
  };
}

/** The bundle of the script that `value` names, in the same form: a path, a URL, or the text of one. */
export function scriptFor(value: unknown): unknown {
  const place = findPlace(scripts, value);
  if (place === undefined) return value;
  const file = pathOf(place + SCRIPT_SUFFIX);
  if (value instanceof URL) return url().pathToFileURL(file);
  return String(value).startsWith("file:") ? url().pathToFileURL(file).href : file;
}
