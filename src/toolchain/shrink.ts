import type { Analysis, PreparedApp } from "./prepare.ts";
import { type BinaryTarget, runsHere } from "./targets.ts";

export interface Shrinking {
  /** Bun's experimental options, which bun-types does not list yet. */
  readonly options: { readonly trim?: boolean; readonly aot?: boolean };
  readonly explanation: string;
}

/** Picks what `--small` can safely do for this app and target. */
export function chooseShrinking(
  { inspection }: PreparedApp,
  { plan, survey }: Analysis,
  target: BinaryTarget,
): Shrinking {
  const hasPlugins = inspection.manifest.builtins?.includes("plugins");
  const obstacle =
    (hasPlugins && "plugins are code from disk") ||
    (plan && "the app runs files from disk") ||
    (survey?.loadsCode && "the app imports by computed names") ||
    (!runsHere(target) && "it cannot cross-compile");
  if (!obstacle) return { options: { trim: true, aot: true }, explanation: "--small used Bun's --trim and --aot" };
  const caveat = hasPlugins ? '; "plugins install" will need npm or bun on PATH' : "";
  return { options: { trim: true }, explanation: `--small used Bun's --trim, but not --aot, as ${obstacle}${caveat}` };
}
