import { isRelative, moduleCandidates } from "../../text/specifiers.ts";
import { path, url } from "../process/node-builtins.ts";
import { knownUnpackedFolder, unpackedFolder } from "./unpack.ts";

// A place is a path in the unpacked folder, with forward slashes.

/** Added to a script's name to name its bundle. */
export const SCRIPT_SUFFIX = ".mjs";
/** A file that the build puts into a package's folder, to import from there. */
export const IMPORTER = ".bootline-importer.mjs";
/** The script that a worker thread or a child on a stock Node loads first. */
export const PRELOAD = ".bootline-preload.cjs";

export function pathOf(place: string): string {
  return path().join(unpackedFolder(), place);
}

export function urlOf(place: string): string {
  return url().pathToFileURL(pathOf(place)).href;
}

/** The key of `table` that a specifier means, if it is relative to the module at `from`, or a path or URL in the folder. */
export function findPlace(table: object, specifier: unknown, from?: string): string | undefined {
  const text = String(specifier).replace(/[?#][^/]*$/, "");
  const place = from !== undefined && isRelative(text) ? path().posix.join(from, "..", text) : placeOf(text);
  if (place === undefined) return undefined;
  return moduleCandidates(place).find((each) => Object.hasOwn(table, each));
}

function placeOf(text: string): string | undefined {
  const folder = knownUnpackedFolder();
  const file = text.startsWith("file:") ? url().fileURLToPath(text) : text;
  return folder && path().isAbsolute(file) ? path().relative(folder, file).replaceAll("\\", "/") : undefined;
}
