import { COMPRESSED_DATA, openArchive } from "./archives.ts";
import { type ContentDifference, compareContent, compareTexts } from "./compare-content.ts";
import { isSameContent } from "./content.ts";
import { lineParser } from "./lines.ts";
import type { Entry, Files } from "./run-files.ts";

/** The `path` of a file in an archive goes on after the archive's, as in `site.zip/index.html`. */
export type FileDifference =
  | { readonly kind: "file list"; readonly diff: readonly string[] }
  | ({ readonly kind: "file"; readonly path: string } & ContentDifference);

/** One file of the build, and the same file in each sample. */
interface Match {
  readonly path: string;
  readonly samples: readonly Entry[];
  readonly build: Entry;
}

/** Each archive is unpacked once, however often it is compared. */
const opened = new WeakMap<Entry, Promise<Files | undefined>>();

/** `scratch` is a folder for unpacking archives. `prefix` is the path of the archive that holds these files, if any does. */
export async function compareFiles(
  samples: readonly Files[],
  build: Files,
  scratch: string,
  prefix = "",
): Promise<FileDifference | undefined> {
  // A file that every run has needs no place in the list, where random names would sort before it or after it by chance.
  const isEverywhere = (path: string, { kind }: Entry): boolean =>
    [build, ...samples].every((files) => files.get(path)?.kind === kind);
  const listOf = (files: Files): string =>
    [...files]
      .filter(([path, entry]) => !isEverywhere(path, entry))
      .map(
        ([path, { kind }]) =>
          `${joined(prefix, path)}${kind === "link" || kind === "executable" ? ` (${kind})` : ""}\n`,
      )
      .sort()
      .join("");
  const list = await compareTexts(samples.map(listOf), listOf(build));
  if (list) return { kind: "file list", diff: list.diff.filter((line) => !line.startsWith(" ")) };
  for (const match of [...matchByPath(samples, build), ...matchRenamed(samples, build)]) {
    const difference = await compareFile({ ...match, path: joined(prefix, match.path) }, scratch);
    if (difference) return difference;
  }
  return undefined;
}

async function compareFile({ path, samples, build }: Match, scratch: string): Promise<FileDifference | undefined> {
  const isSame = (sample: Entry): boolean =>
    (sample.isUntouched && build.isUntouched) || isSameContent(sample.content, build.content);
  if (samples.some(isSame)) return undefined;
  const archives: (Files | undefined)[] = [];
  for (const entry of [build, ...samples]) {
    if (!opened.has(entry)) opened.set(entry, openArchive(path, entry, scratch));
    archives.push(await opened.get(entry));
  }
  const [ours, ...theirs] = archives;
  if (theirs.every((each) => each !== undefined))
    return ours
      ? compareFiles(theirs, ours, scratch, path)
      : { kind: "file", path, diff: ["-an archive", `+${build.content.size} bytes that cannot be unpacked`] };
  const contents = samples.map(({ content }) => content);
  const difference = await compareContent(contents, build.content);
  return difference && { kind: "file", path, ...difference };
}

function matchByPath(samples: readonly Files[], build: Files): Match[] {
  return [...build].flatMap(([path, entry]) => {
    const entries = samples.flatMap((files) => files.get(path) ?? []);
    return entries.length === samples.length ? [{ path, samples: entries, build: entry }] : [];
  });
}

/** Matches the files that have a time or an id in their names. Among those of one pattern, the same bytes pair first, and then sizes. */
function matchRenamed(samples: readonly Files[], build: Files): Match[] {
  // The parts of a name are made words of their own, so that "a-1.js" and "b-2.js" have different patterns.
  const spaced = (path: string): string => path.replace(/[\n/._-]/g, " ");
  const parse = lineParser(samples.map((files) => [...files.keys()].map(spaced).join("\n")));
  const patternOf = (path: string): string | undefined => parse(spaced(path))[0]?.template.replace(/ +/g, " ").trim();
  const renamed = [build, ...samples].map((files) =>
    [...files]
      .filter(([path]) => !samples.every((each) => each.has(path)))
      .map(([path, entry]) => ({ path, entry, pattern: patternOf(path) }))
      .sort((a, b) => a.entry.content.size - b.entry.content.size),
  );
  return [...new Set(renamed[0]?.map(({ pattern }) => pattern))].flatMap((pattern) => {
    const groups = renamed.map((files) => files.filter((each) => each.pattern === pattern));
    for (const { entry } of [...(groups[0] ?? [])]) {
      const twins = groups.map((files) => files.findIndex((each) => isSameContent(each.entry.content, entry.content)));
      if (!twins.includes(-1)) for (const [run, at] of twins.entries()) groups[run]?.splice(at, 1);
    }
    const [ours = [], ...theirs] = groups;
    // Only a run that has as many such files can say what each holds.
    const alike = theirs.filter(({ length }) => length === ours.length);
    if (alike.length === 0) return [];
    return ours.map(({ path, entry }, at) => ({
      path,
      build: entry,
      samples: alike.flatMap((files) => files[at]?.entry ?? []),
    }));
  });
}

function joined(archive: string, path: string): string {
  return archive && path !== COMPRESSED_DATA ? `${archive}/${path}` : archive || path;
}
