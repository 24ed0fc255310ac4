import type { Node } from "@babel/types";
import { escapeRegExp } from "../../../runtime/text/escape.ts";
import { packageNameOf } from "../../../runtime/text/specifiers.ts";
import { dependencyNames, type Package, runtimeDependencies } from "../read/packages.ts";
import type { Module } from "./syntax/module.ts";
import { keyOf, literalOf, type Syntax } from "./syntax/parse.ts";

// A library may load a package by a name that it is given, as pino does with a transport.

/** The options under which such a name is usually given. */
const LOADED_BY_KEY = /(target|module|plugin|parser|loader|adapter|driver|client|dialect|preset|transport|engine)s?$/i;

interface Loaders {
  /** Some package is kept as files, and so may load others. */
  readonly inPackages: boolean;
  /** The app itself imports by a computed name. */
  readonly inApp: boolean;
}

/** The dependencies of `owner` that may be loaded by name, each with the reason to think so. */
export function namedDependencies(
  owner: Package,
  modules: readonly Module[],
  isApp: boolean,
  { inPackages, inApp }: Loaders,
): Map<string, string> {
  const isCandidate = (name: string): boolean => name !== "bootline" && !name.startsWith("@types/");
  const imported = new Set(modules.flatMap(({ imports }) => imports.map(({ specifier }) => packageNameOf(specifier))));
  const own = isApp ? runtimeDependencies(owner.json) : dependencyNames(owner.json, "dependencies");
  const unimported = own.filter((name) => isCandidate(name) && !imported.has(name));
  // A package that is bundled, or is only for development, needs stronger evidence to become files.
  const others = isApp && (inPackages || inApp) ? [...own, ...dependencyNames(owner.json, "devDependencies")] : [];

  const named = new Map<string, string>();
  if (!isApp && !inPackages) return named;
  for (const module of modules) {
    for (const name of new Set([...unimported, ...others.filter(isCandidate)])) {
      const strings = named.has(name) ? [] : stringsNaming(name, module);
      const isLoaded = (node: Node): boolean => LOADED_BY_KEY.test(keyAround(node, module.syntax() as Syntax));
      if (strings.some((node) => unimported.includes(name) || (isApp && inApp) || isLoaded(node)))
        named.set(name, "it is named in a string");
    }
  }
  for (const name of isApp && (inPackages || inApp) ? unimported : [])
    if (!named.has(name)) named.set(name, "it is a dependency that nothing imports");
  return named;
}

function stringsNaming(name: string, module: Module): Node[] {
  const mention = new RegExp(`(?<!\\b(from|import)\\s*)["'\`]${escapeRegExp(name)}["'\`/]`);
  const syntax = module.code.includes(name) && mention.test(module.code) ? module.syntax() : undefined;
  return (syntax?.nodes ?? []).filter((node) => {
    if (packageNameOf(literalOf(node) ?? "") !== name) return false;
    const parent = syntax?.parentOf(node) as Node;
    const isRequired = "callee" in parent && parent.callee.type === "Identifier" && parent.callee.name === "require";
    return !isRequired && !("source" in parent);
  });
}

function keyAround(node: Node, syntax: Syntax): string {
  const parent = syntax.parentOf(node);
  return parent?.type === "ArrayExpression" ? keyAround(parent, syntax) : (keyOf(parent) ?? "");
}
