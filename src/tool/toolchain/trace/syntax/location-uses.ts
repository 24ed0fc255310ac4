import type { Node } from "@babel/types";
import type { Module } from "./module.ts";
import { isFunction, keyOf, literalOf, type Syntax } from "./parse.ts";

// A bundled module no longer lies where its source did, and has no loader of its own. This file finds the code that would
// notice.

export interface LocationUse {
  readonly node: Node;
  readonly kind: "url" | "file" | "folder" | "name" | "meta" | "resolve" | "require" | "import" | "variables";
}

export interface LocationFacts {
  readonly uses: readonly LocationUse[];
  /** Why the module would work differently in a bundle, however it is rewritten. */
  readonly hazard: { readonly node: Node | undefined; readonly what: string } | undefined;
}

const FIXED_CALL = /\b(require|import)\(\s*["'][^"'\n]*["']\s*\)/g;
const WORTH_PARSING = /__dirname|__filename|import\.meta|\brequire\b|\bimport\s*\(|\beval\b|\bmodule\.(?!exports)/;
const META: Record<string, LocationUse["kind"]> = {
  url: "url",
  filename: "file",
  path: "file",
  dirname: "folder",
  dir: "folder",
  file: "name",
  resolve: "resolve",
  require: "require",
  env: "variables",
};
const LOADER_STATE = /^(parent|children|filename|path|paths|require|constructor)$/;
const SLOPPY = "needs JavaScript's sloppy mode";
const NOTHING: LocationFacts = { uses: [], hazard: undefined };

/** Most modules show by their text alone that they have nothing to find. */
export function needsParsing(module: Module): boolean {
  return mayBeSloppy(module) || WORTH_PARSING.test(module.code.replace(FIXED_CALL, ""));
}

function mayBeSloppy({ code, isCommonJs }: Module): boolean {
  return isCommonJs && !/["']use strict["']/.test(code);
}

export function findLocationUses(module: Module): LocationFacts {
  if (!needsParsing(module)) return NOTHING;
  const { isCommonJs } = module;
  const maybeSloppy = mayBeSloppy(module);
  const syntax = module.syntax();
  if (!syntax) return { uses: [], hazard: { node: undefined, what: "has syntax that the build cannot analyse" } };

  const uses: LocationUse[] = [];
  let hazard: LocationFacts["hazard"];
  for (const node of syntax.globals) {
    const parent = syntax.parentOf(node) as Node;
    if (node.name === "__dirname" || node.name === "__filename") {
      uses.push({ node, kind: node.name === "__dirname" ? "folder" : "file" });
    } else if (node.name === "require") {
      if (!isForBundler(node, parent, syntax)) uses.push({ node, kind: "require" });
    } else if (node.name === "module" && isCommonJs && LOADER_STATE.test(keyOf(parent) ?? "")) {
      hazard ??= { node, what: `uses module.${keyOf(parent)}` };
    } else if (node.name === "eval" && "arguments" in parent) {
      if (/require|__dirname|import/.test(literalOf(parent.arguments[0]) ?? "require"))
        hazard ??= { node, what: "uses eval" };
    } else if (maybeSloppy && needsSloppyMode(node, parent)) {
      hazard ??= { node, what: SLOPPY };
    }
  }
  for (const node of syntax.nodes) {
    if (maybeSloppy && (node.type === "WithStatement" || isGlobalThis(node, syntax))) hazard ??= { node, what: SLOPPY };
    if (node.type === "ImportExpression" && literalOf(node.source) === undefined) uses.push({ node, kind: "import" });
    if (node.type === "MetaProperty" && node.meta.name === "import") {
      const key = keyOf(syntax.parentOf(node)) ?? "";
      if (!key || !("object" in (syntax.parentOf(node) as Node))) uses.push({ node, kind: "meta" });
      else if (Object.hasOwn(META, key)) uses.push({ node: syntax.parentOf(node) as Node, kind: META[key] as never });
    }
  }
  return { uses, hazard };
}

/** `require("fixed")`, `typeof require` and `require.main === module`, which the bundler gets right by itself. */
function isForBundler(node: Node, parent: Node, syntax: Syntax): boolean {
  if (parent.type === "CallExpression") return parent.callee === node && literalOf(parent.arguments[0]) !== undefined;
  const isCompared = keyOf(parent) === "main" && syntax.parentOf(parent)?.type === "BinaryExpression";
  return parent.type === "UnaryExpression" || isCompared;
}

/** A bundle is an ES module, where it is an error to assign to a name that was never declared. */
function needsSloppyMode(node: Node & { name: string }, parent: Node): boolean {
  if (node.name === "arguments") return keyOf(parent) === "callee";
  const isAssigned =
    /^(AssignmentExpression|For(In|Of)Statement)$/.test(parent.type) && Reflect.get(parent, "left") === node;
  return isAssigned && node.name !== "exports" && node.name !== "module";
}

/** The `this` of a function that is called at once, which is the global object only in sloppy mode. */
function isGlobalThis(node: Node, syntax: Syntax): boolean {
  let owner = node.type === "ThisExpression" ? syntax.parentOf(node) : undefined;
  while (owner && (!isFunction(owner) || owner.type === "ArrowFunctionExpression") && owner.type !== "ClassBody")
    owner = syntax.parentOf(owner);
  const call = owner && syntax.parentOf(owner);
  return call?.type === "CallExpression" && call.callee === owner;
}
