import { relative } from "node:path";
import { formatSize, printLine } from "../../runtime/host/output/progress.ts";
import { paintFor } from "../../runtime/host/output/terminal.ts";
import { escapeControls } from "../../runtime/text/escape.ts";
import type { PreparedApp } from "../toolchain/prepare/prepared-app.ts";
import { type Built, type Failed, isBuilt } from "../toolchain/results.ts";
import { quoteIfNeeded } from "../toolchain/shell-words.ts";
import type { SizeReport } from "../toolchain/size-report.ts";
import { findTarget, type Target } from "../toolchain/targets.ts";

/** A path as short as it can be typed from here. */
export function shortPath(path: string): string {
  const near = relative(process.cwd(), path) || ".";
  return near.startsWith("..") ? path : near;
}

export function printBuilt(results: readonly (Built | Failed)[]): void {
  const paint = paintFor(1);
  const built = results.filter(isBuilt);
  const width = Math.max(0, ...built.map(({ path }) => shortPath(path).length));
  // The targets of one runtime differ little, so only the first of each gets a size report.
  const reported = new Set<string>();
  for (const { target, path, size, sizes, runtime, ran, ranOn } of built) {
    const detail = `${runtime}, ${ran ? `smoke-tested${ranOn ? ` on ${ranOn}` : ""}` : "not run here"}`;
    console.log(
      `${paint("green", escapeControls(shortPath(path)).padEnd(width))}  ${formatSize(size).padStart(8)}  ${paint("dim", detail)}`,
    );
    const kind = findTarget(target).runtime;
    if (!reported.has(kind)) for (const line of sizeLines(sizes)) printLine(`  ${line}`, "dim");
    reported.add(kind);
  }
  printNotes(notesOf(results));
}

function sizeLines({ runtime, bundle, files, packages, keptBy }: SizeReport): string[] {
  const list = (parts: readonly (readonly [name: string, size: number])[]): string =>
    parts.flatMap(([name, size]) => (size > 0 ? `${name} ${formatSize(size)}` : [])).join(", ");
  return [
    list(Object.entries({ runtime, bundle, files })),
    ...(packages.length > 0
      ? [`largest packages, about: ${list(packages.map(({ name, size }) => [name, size]))}`]
      : []),
    ...(keptBy ? [keptBy] : []),
  ];
}

/** Where no smoke test can load the program's own code, its author is told how to check a build for Bun. */
export function withVerifyNote(results: readonly (Built | Failed)[], app: PreparedApp): (Built | Failed)[] {
  const { root, settings } = app.project;
  const folder = shortPath(root) === "." ? "" : ` ${quoteIfNeeded(shortPath(root))}`;
  const command = `bootline verify${folder}${settings.verify?.length ? "" : " --in FOLDER -- ARGUMENTS"}`;
  const note = `Bun differs from Node in a few ways. Check this build with "${command}"; for exactly what \`node <bin>\` does, build a Node target`;
  const needsNote = (target: Target): boolean =>
    target.runtime === "bun" && !app.kind.probes(app.inspection, target).some(({ kind }) => kind === "imports");
  return results.map((each) =>
    isBuilt(each) && needsNote(findTarget(each.target)) ? { ...each, notes: [...each.notes, note] } : each,
  );
}

/** Lists each note once. A note that does not hold for all targets is prefixed with its targets. */
export function notesOf(results: readonly (Built | Failed)[]): string[] {
  const built = results.filter(isBuilt);
  const all = built.flatMap(({ target, notes }) => notes.map((note) => ({ target, note })));
  return [...Map.groupBy(all, ({ note }) => note)].map(([text, group]) =>
    group.length === built.length ? text : `${group.map(({ target }) => target).join(", ")}: ${text}`,
  );
}

export function printNotes(notes: readonly string[]): void {
  for (const note of notes) printLine(`note: ${note}`, "dim");
}

/** Which targets failed and why, each reason once. Undefined if none did. */
export function describeFailures(results: readonly (Built | Failed)[]): string | undefined {
  const failed = results.filter((result): result is Failed => !isBuilt(result));
  if (failed.length === 0) return undefined;
  const reasons = [...Map.groupBy(failed, ({ error, hint }) => [error, hint].filter(Boolean).join("\n"))];
  const lines = reasons.map(
    ([reason, group]) => `  ${group.map(({ target }) => target).join(", ")}: ${reason.replaceAll("\n", "\n    ")}`,
  );
  return [`${failed.length} of ${results.length} targets failed`, ...lines].join("\n");
}
