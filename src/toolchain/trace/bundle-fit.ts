import { isBuiltin } from "node:module";
import { dirname, isAbsolute, join } from "node:path";
import type { Node } from "@babel/types";
import { dependencyNames, findInstalled, packageNameOf, readPackage } from "../read/packages.ts";
import { isWithin, pathFrom } from "../read/project.ts";
import { isScript, type Module } from "./graph.ts";
import { type ModuleFacts, readFacts } from "./module-facts.ts";
import { filesFor, fixedPart, isUnbounded } from "./named-files.ts";
import { type Reference, traceReferences } from "./paths/flow.ts";
import { COMPUTED } from "./paths/text.ts";

/** What one module does that a bundle must provide for. */
export interface Reading extends ModuleFacts {
  readonly module: Module;
  readonly references: readonly Reference[];
}

export function readModule(module: Module): Reading {
  const facts = readFacts(module);
  return { ...facts, module, references: facts.uses.length > 0 ? traceReferences(module, facts.uses) : [] };
}

/** Why the package at `root` must stay files. Undefined if it can be bundled, with the data that it reads embedded. */
export function obstacleIn(root: string, modules: readonly Module[]): string | undefined {
  const { json } = readPackage(root);
  const hasPlatformPackages = dependencyNames(json, "optionalDependencies").some((name) => {
    const folder = findInstalled(name, root);
    return folder !== undefined && readPackage(folder).json.cpu !== undefined;
  });
  if (hasPlatformPackages || modules.some(({ file }) => file.endsWith(".node"))) return "it has native code";
  for (const module of modules) {
    const { hazard, references } = readModule(module);
    const at = (node: Node | undefined, file = module.file): string =>
      `${pathFrom(root, file)}${node?.loc ? `:${node.loc.start.line}` : ""}`;
    if (hazard) return `${at(hazard.node)} ${hazard.what}`;
    for (const reference of references) {
      const problem = problemWith(reference, root);
      if (problem) return `${at(reference.node, reference.module.file)} ${problem}`;
    }
  }
  return undefined;
}

/** The package that a specifier names, unless even that is computed. */
export function packageNamedBy(text: string): string | undefined {
  const name = packageNameOf(text);
  return /^[@\w][^\0:]*$/.test(name) && !isBuiltin(name) ? name : undefined;
}

/** Whether the specifier may be that of any package. */
export function isAnyPackage(text: string): boolean {
  return packageNameOf(text).includes(COMPUTED) && !/^(\/|\w+:)/.test(text);
}

function problemWith({ text, purpose, origin }: Reference, root: string): string | undefined {
  if (!isAbsolute(text))
    return isAnyPackage(text) || text.startsWith("#") ? "loads code by a computed name" : undefined;
  const fixed = fixedPart(text);
  if (!isWithin(root, fixed) || isWithin(join(root, "node_modules"), fixed)) return "looks outside its package";
  if (isUnbounded(text) && (fixed === root || fixed === dirname(root))) return "uses its own folder";
  const files = filesFor(text, purpose !== "read", []);
  if (purpose === "start") return "starts one of its files";
  const isCode = (file: string): boolean => isScript(file) || /\.(node|so|dylib|dll|exe)$/.test(file);
  // A module that looks into its own folder does not mean itself.
  const meant = files.filter((file) => file !== origin.file || fixed === file);
  return meant.some(isCode) ? "finds its own code by path" : undefined;
}
