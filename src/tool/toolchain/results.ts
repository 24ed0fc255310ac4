import { join } from "node:path";
import { sizeOf } from "../../runtime/host/files/walk.ts";
import { printWarning } from "../../runtime/host/output/progress.ts";
import type { Compiled } from "./backends/backend.ts";
import type { Staged } from "./embed/staging-area.ts";
import type { Analysis, PreparedApp } from "./prepare/prepared-app.ts";
import { reportSize, type SizeReport } from "./size-report.ts";
import type { Target } from "./targets.ts";

export interface Built {
  readonly target: string;
  readonly path: string;
  readonly size: number;
  readonly sizes: SizeReport;
  readonly runtime: string;
  /** The build passed a smoke test here. Otherwise only its format was checked. */
  readonly ran: boolean;
  /** The runtime on which the `js` target passed its smoke test. */
  readonly ranOn?: string;
  readonly notes: readonly string[];
}

export interface Failed {
  readonly target: string;
  readonly error: string;
  readonly hint?: string;
}

export function isBuilt(result: Built | Failed): result is Built {
  return "path" in result;
}

/** Where a finished build lies, how large it is, and what its author should know. */
export function describeOutput(
  app: PreparedApp,
  staged: Staged,
  compiled: Compiled,
  target: Target,
  path: string,
): Omit<Built, "ran" | "ranOn"> {
  const isFolder = target.runtime === "js";
  const size = sizeOf(path);
  return {
    target: target.name,
    path: isFolder ? join(path, `${app.inspection.manifest.name}.js`) : path,
    size,
    sizes: reportSize(size, staged, compiled),
    runtime: compiled.runtime,
    notes: [...(compiled.notes ?? []), ...(isFolder ? [] : unpackNotes(staged))],
  };
}

/**
 * These warnings wait for a successful build, because a syntax error shows up here too, and the bundler explains it better.
 */
export function warnAfterBuilding(app: PreparedApp): void {
  for (const { problem } of app.inspection.commands) {
    if (problem)
      printWarning(
        `${problem}\n  It seems to need something of the user's machine in order to load, so it was not smoke-tested, and help lists it with no description.`,
      );
  }
}

function unpackNotes({ plan, unbundled }: Analysis): string[] {
  if (!plan) return [];
  const count = [...plan.tree.keys()].filter((path) => !path.endsWith("/")).length;

  return [
    `embeds ${count} ${count === 1 ? "file" : "files"} to unpack into the user's cache on first use`,
    ...[...unbundled].toSorted().map(([name, reason]) => `keeps ${name} as files, with all that it needs: ${reason}`),
  ];
}
