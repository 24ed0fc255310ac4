import { noteWarning } from "../../host/output/progress.ts";
import type { BundleInput } from "../bundler/bundle.ts";
import type { BunFit } from "../compat/bun.ts";
import type { FileTree, UnpackPlan } from "../layout/plan.ts";
import type { Inspection } from "../read/definitions.ts";
import type { Project } from "../read/project.ts";
import type { Toolchain } from "../sdk.ts";
import type { Survey } from "../trace/partition.ts";

/** A project that has been read, and is ready to be built for any target. */
export interface PreparedApp {
  readonly project: Project;
  readonly inspection: Inspection;
  readonly toolchain: Toolchain;
  readonly assets: FileTree;
  readonly releaseUrl: string | undefined;
  /** The folder that builds go to. */
  readonly out: string;
  /** Prints each warning once, however many targets it holds for. */
  warn(warnings: readonly string[]): void;
  /** Bun and Node resolve imports differently, so each gets its own analysis. */
  analyse(runtime: "bun" | "node"): Promise<Analysis>;
}

type AppFacts = Omit<PreparedApp, "warn" | "analyse">;

/** Adds to what was read the memory that its targets share. */
export function remembering(
  facts: AppFacts,
  analyse: (app: PreparedApp, runtime: "bun" | "node") => Promise<Analysis>,
): PreparedApp {
  const analyses = new Map<string, Promise<Analysis>>();
  const warned = new Set<string>();
  const app: PreparedApp = {
    ...facts,
    warn(warnings) {
      for (const warning of warnings) if (warned.size < warned.add(warning).size) noteWarning(warning);
    },
    analyse(runtime) {
      const key = facts.project.bin ? "any" : runtime;
      if (!analyses.has(key)) analyses.set(key, analyse(app, runtime));
      return analyses.get(key) as Promise<Analysis>;
    },
  };
  return app;
}

export interface Analysis {
  readonly input: BundleInput;
  readonly entry: string;
  readonly survey: Survey | undefined;
  readonly plan: UnpackPlan | undefined;
  /** Made on first use, since only Bun targets need it, and it reads every script. */
  bunFit(): BunFit;
  /** What the author should know about one target. */
  readonly notes?: readonly string[];
}
