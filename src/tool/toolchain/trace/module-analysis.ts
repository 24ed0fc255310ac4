import { dirname, isAbsolute, join } from "node:path";
import type { Node } from "@babel/types";
import { isRuntimeModule } from "../../../runtime/host/bun-compat/replaced-packages.ts";
import { packageNameOf } from "../../../runtime/text/specifiers.ts";
import { isWithin, pathFrom } from "../paths.ts";
import { dependencyNames, findInstalled, readPackage } from "../read/packages.ts";
import { COMPUTED } from "./paths/evaluate.ts";
import { type PathReference, traceReferences } from "./paths/flow.ts";
import { filesFor, fixedPart, isUnbounded } from "./paths/matching-files.ts";
import { isOverBudget, MAX_MODULE_BYTES, MAX_PINNED_BYTES, StepBudget } from "./syntax/budget.ts";
import type { SyntaxCache } from "./syntax/cache.ts";
import { findLocationUses, type LocationFacts, needsParsing } from "./syntax/location-uses.ts";
import { isScript, type Module } from "./syntax/module.ts";

export interface ModuleAnalysis extends LocationFacts {
  readonly module: Module;
  readonly references: readonly PathReference[];
}

const OVER_BUDGET = "takes more analysis than its budget allows";
/** How packages for one platform are named, such as `@esbuild/darwin-arm64`. */
const PLATFORM_NAME = /\b(darwin|win32|windows|linux)\w*-(x64|arm64|universal)\b/;

export class ModuleAnalyser {
  readonly #analyses = new Map<Module, ModuleAnalysis>();
  readonly #syntaxes: SyntaxCache;

  constructor(syntaxes: SyntaxCache) {
    this.#syntaxes = syntaxes;
  }

  /** The modules of a package share one budget. A module of the app has a budget to itself. */
  read(module: Module, budget: StepBudget = new StepBudget()): ModuleAnalysis {
    const analysis = this.#analyses.get(module) ?? readModule(module, budget);
    this.#analyses.set(module, analysis);
    return analysis;
  }

  /** Why the package at `root` must stay files. Undefined if the package can be bundled, with its data files embedded. */
  whyUnbundlable(root: string, modules: readonly Module[]): string | undefined {
    const obstacle = hasNativeCode(root, modules) ? "it has native code" : this.#whyCodeIsUnbundlable(root, modules);
    for (const module of obstacle ? modules : []) {
      this.#analyses.delete(module);
      this.#syntaxes.unpin(module.file);
    }
    return obstacle;
  }

  #whyCodeIsUnbundlable(root: string, modules: readonly Module[]): string | undefined {
    const budget = new StepBudget();
    const at = (file: string, node?: Node): string =>
      `${pathFrom(root, file)}${node?.loc ? `:${node.loc.start.line}` : ""}`;
    for (const module of modules) {
      if (module.code.length > MAX_MODULE_BYTES && needsParsing(module)) return `${at(module.file)} ${OVER_BUDGET}`;
      const { hazard, uses, references } = this.read(module, budget);
      if (hazard) return `${at(module.file, hazard.node)} ${hazard.what}`;
      try {
        for (const reference of references) {
          const problem = problemWith(reference, root, budget);
          if (problem) return `${at(reference.module.file, reference.node)} ${problem}`;
        }
      } catch (error) {
        if (!isOverBudget(error)) throw error;
        return `${at(module.file)} ${OVER_BUDGET}`;
      }
      if (uses.length > 0 && this.#syntaxes.pinnedBytes > MAX_PINNED_BYTES) return `${at(module.file)} ${OVER_BUDGET}`;
    }
    return undefined;
  }
}

function readModule(module: Module, budget: StepBudget): ModuleAnalysis {
  const facts = findLocationUses(module);
  if (facts.uses.length === 0) return { ...facts, module, references: [] };
  module.pinSyntax();
  try {
    return { ...facts, module, references: traceReferences(module, facts.uses, budget) };
  } catch (error) {
    if (!isOverBudget(error)) throw error;
    return { ...facts, module, references: [], hazard: facts.hazard ?? { node: undefined, what: OVER_BUDGET } };
  }
}

function hasNativeCode(root: string, modules: readonly Module[]): boolean {
  const hasPlatformPackages = dependencyNames(readPackage(root).json, "optionalDependencies").some((name) => {
    const folder = findInstalled(name, root);
    return folder === undefined ? PLATFORM_NAME.test(name) : readPackage(folder).json.cpu !== undefined;
  });
  return hasPlatformPackages || modules.some(({ file }) => file.endsWith(".node"));
}

/** The package that a specifier names, unless the package's name is computed. */
export function packageNamedBy(text: string): string | undefined {
  const name = packageNameOf(text);
  return /^[@\w][^\0:]*$/.test(name) && !isRuntimeModule(name) ? name : undefined;
}

export function isAnyPackage(text: string): boolean {
  return packageNameOf(text).includes(COMPUTED) && !/^(\/|\w+:)/.test(text);
}

function problemWith({ text, purpose, origin }: PathReference, root: string, budget: StepBudget): string | undefined {
  if (!isAbsolute(text))
    return isAnyPackage(text) || text.startsWith("#") ? "loads code by a computed name" : undefined;
  const fixed = fixedPart(text);
  if (!isWithin(root, fixed) || isWithin(join(root, "node_modules"), fixed)) return "looks outside its package";
  if (isUnbounded(text) && (fixed === root || fixed === dirname(root))) return "uses its own folder";
  const files = filesFor(text, purpose !== "read", []);
  budget.spend(files.length);
  if (purpose === "start") return "starts one of its files";
  const isCode = (file: string): boolean => isScript(file) || /\.(node|so|dylib|dll|exe)$/.test(file);
  // A module that looks into its own folder does not mean itself.
  const meant = files.filter((file) => file !== origin.file || fixed === file);
  return meant.some(isCode) ? "finds its own code by path" : undefined;
}
