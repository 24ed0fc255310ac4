import type { Prerendered } from "../../../runtime/boot/prerendered.ts";
import { printWarning } from "../../../runtime/host/output/progress.ts";
import type { BuildInfo } from "../../../runtime/host/process/build-info.ts";
import { type BunCompat, checkBunCompat } from "../compat/bun.ts";
import { shippedScripts } from "../compat/shipped-scripts.ts";
import type { Generated } from "../generate/modules.ts";
import type { FileTree, UnpackPlan } from "../layout/plan.ts";
import type { Inspection } from "../read/inspection.ts";
import type { Project } from "../read/project.ts";
import type { Toolchain } from "../sdk.ts";
import type { Target } from "../targets.ts";
import type { Module } from "../trace/syntax/module.ts";

// bootline builds two kinds of program. What differs between them is in app.ts and existing-cli.ts, each of which
// implements `ProgramKind`. The later steps of a build see only that interface.

export interface ProgramKind {
  inspect(toolchain: Toolchain): Promise<Inspection>;
  analyse(app: PreparedApp, runtime: "bun" | "node"): Promise<Analysis>;
  /** Whether Bun and Node need an analysis each, since they resolve imports differently. */
  readonly dependsOnRuntime: boolean;
  /** For Bun: how long the JIT is held back at start-up. */
  readonly jitPolicy?: number;
  /** What the smoke test runs. */
  probes(inspection: Inspection, target: Target): readonly Probe[];
}

/** Arguments that must print the version or the name. */
export interface OutputProbe {
  readonly kind: "output";
  readonly args: readonly string[];
  readonly prints: "version" | "name";
}

/** The program may answer the arguments as it likes, but must not crash. `bin` picks one of its other commands. */
export interface StartProbe {
  readonly kind: "start";
  readonly args: readonly string[];
  readonly bin?: string;
}

/** "imports" loads every command. */
export type Probe = OutputProbe | StartProbe | { readonly kind: "imports" };

export interface Analysis extends Generated {
  /** Each module in the bundle, with the folder of its package. The program's own modules have no such folder. */
  readonly bundled: ReadonlyMap<Module, string | undefined>;
  /** Every file that the bundler read. */
  readonly sources: readonly string[];
  readonly plan: UnpackPlan | undefined;
  /** Why each package that could have been bundled stays files, by its name. */
  readonly unbundled: ReadonlyMap<string, string>;
  readonly assets: FileTree;
  readonly prerendered?: Prerendered;
  readonly buildInfo: Partial<BuildInfo> & Pick<BuildInfo, "program">;
  /** Throws if the code cannot run on this runtime, and otherwise returns warnings. */
  checkRuntime?(runtime: Target["runtime"]): string[];
  /** Whether the program's own code uses what only Bun has, without testing for Bun. */
  usesBun?(): boolean;
  readonly notes?: readonly string[];
}

/** A project that has been read, and is ready to be built for any target. */
export interface PreparedApp {
  readonly project: Project;
  readonly kind: ProgramKind;
  readonly inspection: Inspection;
  readonly toolchain: Toolchain;
  readonly assets: FileTree;
  readonly releaseUrl: string | undefined;
  readonly out: string;
  /** Prints each warning once, however many targets it holds for. */
  warn(warnings: readonly string[]): void;
  analyse(runtime: Target["runtime"]): Promise<Analysis>;
  /** Only Bun targets ask for this, since it reads every script. */
  bunCompat(analysis: Analysis): BunCompat;
}

export function withAnalysisCache(facts: Omit<PreparedApp, "warn" | "analyse" | "bunCompat">): PreparedApp {
  const analyses = new Map<string, Promise<Analysis>>();
  const warned = new Set<string>();
  let bunCompat: BunCompat | undefined;
  const app: PreparedApp = {
    ...facts,
    warn(warnings) {
      for (const warning of warnings) if (warned.size < warned.add(warning).size) printWarning(warning);
    },
    analyse(runtime) {
      const key = facts.kind.dependsOnRuntime && runtime === "bun" ? "bun" : "node";
      if (!analyses.has(key)) analyses.set(key, facts.kind.analyse(app, key));
      return analyses.get(key) as Promise<Analysis>;
    },
    bunCompat: ({ bundled, plan }) =>
      (bunCompat ??= checkBunCompat(shippedScripts(facts.project.root, bundled.keys(), plan?.tree))),
  };
  return app;
}

export function bundledPackages({ bundled }: Analysis): string[] {
  return [...new Set(bundled.values())].filter((root) => root !== undefined);
}
