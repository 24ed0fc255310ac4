import { needsAdapting } from "../../../runtime/host/bun-compat/disk-modules.ts";
import { GAPS, type Gap, gapsIn } from "../../../runtime/host/bun-compat/gaps.ts";
import { isReplaced } from "../../../runtime/host/bun-compat/replaced-packages.ts";
import { pathFrom } from "../paths.ts";
import type { BundlePartition } from "../trace/partition.ts";
import { locationOf, type ShippedScript } from "./shipped-scripts.ts";

// This folder warns of code that will not work on a target's runtime, or on a user's machine.

export interface BunCompat {
  /** The unpacked files that must be adapted as they load. */
  readonly adapted: readonly string[];
  /** For each API that has no shim: what it does on Bun, and where it is used. */
  readonly gaps: readonly string[];
  /** The first place that may need Bun's command line, which a trimmed binary lacks. */
  readonly commandLineUse: string | undefined;
}

/** Code that makes its own executable act as `bun`, or asks `Bun.build` for the type checker or the AOT compiler. */
const COMMAND_LINE = /\bBUN_BE_BUN\b|\bBun\.build\([^;]{0,2000}\b(?:check|dts|aot)\b/;
const UNSHIMMED = GAPS.filter((gap) => "onBun" in gap);

export function checkBunCompat(scripts: Iterable<ShippedScript>): BunCompat {
  const adapted: string[] = [];
  const uses = new Map<Gap, { first: string; count: number }>();
  let commandLineUse: string | undefined;
  for (const script of scripts) {
    const { code, file, path, isBundled, mayRun } = script;
    if (!isBundled && needsAdapting(code, file)) adapted.push(path);
    if (mayRun && matchesOutsideComments(code, COMMAND_LINE))
      commandLineUse ??= locationOf({ ...script, code: withoutComments(code) }, COMMAND_LINE);
    const found = mayRun ? gapsIn(code, UNSHIMMED) : [];
    // Comments often name an API only to say that it is not used.
    const bare = found.length > 0 ? { ...script, code: withoutComments(code) } : script;
    for (const gap of gapsIn(bare.code, found)) {
      const { first = locationOf(bare, gap.use), count = 0 } = uses.get(gap) ?? {};
      uses.set(gap, { first, count: count + 1 });
    }
  }
  const gaps = UNSHIMMED.flatMap((gap) => {
    const { first, count = 0 } = uses.get(gap) ?? {};
    const others = count > 1 ? `, and ${count - 1} more ${count === 2 ? "file" : "files"}` : "";
    return first ? [`${gap.api} ${gap.onBun} (${first}${others})`] : [];
  });
  return { adapted, gaps, commandLineUse };
}

export function gapWarning({ gaps }: BunCompat, nodeTarget: string): string[] {
  if (gaps.length === 0) return [];
  return [
    `this code uses what Bun does not have as Node does. On Bun:
${gaps.map((gap) => `  - ${gap}`).join("\n")}
  If a run can reach that code, build a Node target, such as ${nodeTarget}. "bootline verify" shows whether one does.`,
  ];
}

/** The app's own imports that get one of Bun's replacements, because the package is not installed. */
export function replacementWarnings({ bundled, packageOf }: BundlePartition, root: string): string[] {
  return [...bundled.keys()].flatMap(({ file, imports }) =>
    imports
      .filter(({ specifier, target }) => !target && isReplaced(specifier) && !packageOf(file))
      .map(
        ({ specifier }) =>
          `${pathFrom(root, file)}: ${specifier} is not installed, so this gets Bun's module of that name, which lacks much of it. Install the package.`,
      ),
  );
}

/** The plain test comes first, since most files fail it and then need no copy. */
export function matchesOutsideComments(code: string, pattern: RegExp): boolean {
  return pattern.test(code) && pattern.test(withoutComments(code));
}

/** Blanks the comments that have lines to themselves. No line moves. */
function withoutComments(code: string): string {
  return code.replace(/^[ \t]*(?:\/\/.*|\*(?: .*)?$)/gm, "");
}
