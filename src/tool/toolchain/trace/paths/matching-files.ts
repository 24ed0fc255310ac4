import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, extname, join, posix, resolve } from "node:path";
import { attempt } from "../../../../runtime/errors.ts";
import { walk } from "../../../../runtime/host/files/walk.ts";
import { escapeRegExp } from "../../../../runtime/text/escape.ts";
import { moduleCandidates } from "../../../../runtime/text/specifiers.ts";
import { isSecretFile, isToolLitter } from "../../read/secret-files.ts";
import { COMPUTED } from "./evaluate.ts";
import { known } from "./known-libraries.ts";

/** What libraries fill in by themselves: a glob's wildcards, `%s`, and the likes of `{{lng}}`. */
const PLACEHOLDER = new RegExp(`\\*\\*/|\\*+|\\[[^\\]/]*\\]|%[a-z]\\b|${known("placeholder")}`, "g");
const MEDIA = /^(\.\/)?([\w-]+\/)*[\w.-]+\.(png|jpe?g|gif|webp|svg|ttf|otf|woff2?|bin)$/i;
const MAX_PATH = 4096;
const MAX_TEMPLATE = 2 ** 18;

/** Marks the placeholders in a path as computed, unless a file really has that name. */
export function withPlaceholders(text: string): string {
  let known = text.split(COMPUTED)[0] ?? "";
  while (!statOf(known) && posix.dirname(known) !== known) known = posix.dirname(known);
  return known + text.slice(known.length).replace(PLACEHOLDER, COMPUTED);
}

/**
 * A text file and the files that it names: those with its extension, such as a template's partials, and pictures and fonts.
 */
export function withIncluded(file: string): string[] {
  const extension = extname(file);
  const files = new Set([file]);
  const media = new Set<string>();
  for (const each of files) {
    const text = extension && (statOf(each)?.size ?? 0) <= MAX_TEMPLATE ? readFileSync(each, "utf8") : "";
    const words = text.includes("\0") ? [] : new Set(text.match(/[\w./-]{1,200}/g));
    for (const word of words) {
      const named = resolve(dirname(each), word.endsWith(extension) ? word : word + extension);
      if (!word.startsWith("/") && !isSecretFile(named) && statOf(named)?.isFile()) files.add(named);
      const beside = join(dirname(each), word);
      if (MEDIA.test(word) && statOf(beside)?.isFile()) media.add(beside);
    }
  }
  return [...files, ...media];
}

/** The data files beside a file. Code that is handed one file often derives the names of the others from it. */
export function dataBeside(file: string): string[] {
  const isData = (name: string): boolean => !/\.([cm]?[jt]sx?|map|md|node)$/i.test(name) && !isToolLitter(name);
  const files = readdirSync(dirname(file))
    .filter(isData)
    .map((name) => join(dirname(file), name));
  return files.filter((each) => statOf(each)?.isFile());
}

/** The part of a path that is known: the path itself, or the folder in which its first computed part lies. */
export function fixedPart(text: string): string {
  const at = text.indexOf(COMPUTED);
  return resolve(at < 0 ? text : posix.dirname(`${text.slice(0, at)}x`));
}

/** Whether the path may mean anything in its fixed part, with no name or extension to go by. */
export function isUnbounded(text: string): boolean {
  if (!text.includes(COMPUTED)) return statOf(text)?.isDirectory() === true;
  return /^[\0/]*$/.test(text.slice(text.lastIndexOf("/", text.indexOf(COMPUTED))));
}

/** The one file that a path with no computed part names. A loader adds extensions to it. */
export function fileAt(text: string, isModule: boolean): string | undefined {
  const candidates = isModule ? moduleCandidates(text) : [text];
  const found = text.includes(COMPUTED) ? undefined : candidates.find((each) => statOf(each)?.isFile());
  return found && resolve(found);
}

/** The files and empty folders that a path may mean. `skipped` are folders that are never searched. */
export function filesFor(text: string, isModule: boolean, skipped: readonly string[]): string[] {
  const file = fileAt(text, isModule);
  if (file) return [file];
  const folder = fixedPart(text);
  // Whatever gets the name may add an extension of its own.
  if (isModule && !text.includes(COMPUTED) && !statOf(text)) return filesFor(`${text}.${COMPUTED}`, false, skipped);
  if (!statOf(folder)?.isDirectory()) return [];
  const keep = (path: string): boolean =>
    !isToolLitter(path) && !/(^|\/)node_modules\/$/.test(path) && !skipped.includes(resolve(folder, path));
  const at = text.indexOf(COMPUTED);
  const rest = at < 0 ? COMPUTED : text.slice(text.lastIndexOf("/", at) + 1).replace(/\/$/, "");
  if (rest.length > MAX_PATH) return [];
  const escaped = escapeRegExp(rest).replace(/\0+/g, ".*");
  const pattern = new RegExp(
    isModule ? `^${escaped.replace(/js$/, "[jt]sx?")}(\\.\\w+|/.*)?$` : `^${escaped}(/.*)?$`,
    "s",
  );
  return walk(folder, keep)
    .filter((path) => pattern.test(path))
    .map((path) => join(folder, path));
}

function statOf(path: string): ReturnType<typeof statSync> {
  return attempt(() => statSync(path));
}
