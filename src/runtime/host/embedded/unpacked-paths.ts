import { isRelative, moduleCandidates } from "../../text/specifiers.ts";
import { path, url } from "../process/node-builtins.ts";
import { knownUnpackedFolder, unpackedFolder } from "./unpack.ts";

// A subpath is a path inside the unpacked folder, with forward slashes.

/** Added to a script's name to name its bundle. */
export const SCRIPT_SUFFIX = ".mjs";
/** A file that the build puts into a package's folder, to import from there. */
export const IMPORTER = ".bootline-importer.mjs";
/** The script that a worker thread or a child on a stock Node loads first. */
export const PRELOAD = ".bootline-preload.cjs";

export function unpackedPath(subpath: string): string {
  return path().join(unpackedFolder(), subpath);
}

export function unpackedUrl(subpath: string): string {
  return url().pathToFileURL(unpackedPath(subpath)).href;
}

/** Finds the key of `table` that a specifier means. The specifier is a path, a URL, or relative to the module at `from`. */
export function findSubpath(table: object, specifier: unknown, from?: string): string | undefined {
  const text = String(specifier).replace(/[?#][^/]*$/, "");
  const subpath = from !== undefined && isRelative(text) ? path().posix.join(from, "..", text) : subpathOf(text);
  if (subpath === undefined) return undefined;
  return moduleCandidates(subpath).find((each) => Object.hasOwn(table, each));
}

function subpathOf(text: string): string | undefined {
  const folder = knownUnpackedFolder();
  const file = text.startsWith("file:") ? url().fileURLToPath(text) : text;
  return folder && path().isAbsolute(file) ? path().relative(folder, file).replaceAll("\\", "/") : undefined;
}
