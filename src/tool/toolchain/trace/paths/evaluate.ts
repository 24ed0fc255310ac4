import type { Node } from "@babel/types";
import { type Binding, keyOf, literalOf, type Syntax } from "../syntax/parse.ts";

// Evaluates an expression to the strings that it may hold. A part that is computed at run time becomes a mark in the text.

export const COMPUTED = "\0";
/** An absolute path that is computed, such as that of a file of the user's. */
const ANY_FILE_URL = `file:${COMPUTED}`;
const MAX_ALTERNATIVES = 32;
const MAX_VALUES = 256;
const MAX_LENGTH = 4096;
const MAX_DEPTH = 8;
/** A function's parameters become private-use characters, which a call of the function fills in. */
const FIRST_PARAMETER = 0xe000;
const PARAMETER = /[\ue000-\ue0ff]/g;

/** Nodes that give the value of what is inside them. */
export const TRANSPARENT = /^(TS(As|Satisfies|NonNull)Expression|TSTypeAssertion|AwaitExpression)$/;

export function possibleTexts(node: Node | undefined, syntax: Syntax, depth = 0): string[] {
  const inner = (each: Node | undefined): string[] => possibleTexts(each, syntax, depth + 1);
  const literal = literalOf(node);
  if (literal !== undefined) return [literal];
  if (!node || depth > MAX_DEPTH) return [COMPUTED];
  switch (node.type) {
    case "TemplateLiteral":
      return combine(
        node.quasis.flatMap(({ value, tail }, at) => [[value.cooked ?? ""], tail ? [""] : inner(node.expressions[at])]),
      );
    case "BinaryExpression":
      return node.operator === "+" ? combine([inner(node.left), inner(node.right)]) : [COMPUTED];
    case "ConditionalExpression":
      return [...inner(node.consequent), ...inner(node.alternate)];
    case "LogicalExpression":
      return [...inner(node.left), ...inner(node.right)];
    case "SpreadElement":
      return inner(node.argument);
    case "Identifier": {
      const binding = syntax.bindingOf(node);
      const { declaration, values = [] } = binding ?? {};
      if (binding && declaration?.type === "VariableDeclarator" && values.length > 0)
        return assignedTexts(binding, syntax, depth + 1);
      const owner = declaration && syntax.parentOf(declaration);
      const at = owner && "params" in owner ? (owner.params as Node[]).indexOf(declaration) : -1;
      const isWhole = declaration?.type === "Identifier" || declaration?.type === "RestElement";
      if (at < 0 || !isWhole || values.length > 0) return [COMPUTED];
      return [String.fromCharCode(FIRST_PARAMETER + at * 2 + Number(declaration.type === "RestElement"))];
    }
    case "MemberExpression":
      return keyOf(node) === "sep" ? ["/"] : keyOf(node) === "href" ? inner(node.object) : [COMPUTED];
    case "CallExpression":
      if (/^(pathToFileURL|resolve)$/.test(calleeName(node.callee, syntax))) return [ANY_FILE_URL];
      return keyOf(node.callee) === "toString" && "object" in node.callee ? inner(node.callee.object) : [COMPUTED];
    default:
      return TRANSPARENT.test(node.type) && "expression" in node ? inner(node.expression as Node) : [COMPUTED];
  }
}

/** Variables that are assigned to each other would otherwise be evaluated once for every way that leads to them. */
const evaluated = new WeakMap<Binding, string[][]>();

function assignedTexts(binding: Binding, syntax: Syntax, depth: number): string[] {
  const byDepth = evaluated.get(binding) ?? [];
  evaluated.set(binding, byDepth);
  if (!byDepth[depth]) {
    const texts = new Set(binding.values.flatMap((value) => possibleTexts(value, syntax, depth)));
    byDepth[depth] = texts.size > MAX_VALUES ? [COMPUTED] : [...texts];
  }
  return byDepth[depth];
}

/** Every way to pick one text of each part. */
export function combine(parts: readonly (readonly string[])[], separator = ""): string[] {
  const join = (heads: readonly string[], tails: readonly string[]): string[] => {
    const few = heads.length * tails.length > MAX_ALTERNATIVES ? [COMPUTED] : tails;
    return heads.flatMap((head) => few.map((tail) => withinLimit(head + separator + tail)));
  };
  return [...parts.slice(1).reduce(join, parts[0] ?? [""])];
}

/** No path is this long, and text that is joined to itself would double at every step. */
function withinLimit(text: string): string {
  return text.length > MAX_LENGTH ? text.slice(0, MAX_LENGTH - 1) + COMPUTED : text;
}

/** Puts a call's arguments in the place of the parameters that the text has marks for. */
export function withArguments(text: string, call: readonly Node[], syntax: Syntax): string[] {
  const given = [...text.matchAll(PARAMETER)].map(([mark]) => {
    const code = mark.charCodeAt(0) - FIRST_PARAMETER;
    const nodes = call.slice(code >> 1, code & 1 ? undefined : (code >> 1) + 1);
    const parts = nodes.map((node) => possibleTexts(node, syntax));
    return combine(parts, "/");
  });
  return combine(text.split(PARAMETER).flatMap((piece, at) => [[piece], given[at] ?? [""]]));
}

/** The text outside the function whose parameters it has marks for. */
export function withoutParameters(text: string): string {
  return text.replace(PARAMETER, COMPUTED);
}

/** The name that a called function has where it comes from: `join` for `path.join`, `(0, p.join)` and `join as j`. */
export function calleeName(callee: Node, syntax: Syntax): string {
  if (callee.type === "SequenceExpression") return calleeName(callee.expressions.at(-1) as Node, syntax);
  if (callee.type !== "Identifier") return keyOf(callee) ?? "";
  const declaration = syntax.bindingOf(callee)?.declaration;
  if (declaration?.type === "ImportSpecifier" && declaration.imported.type === "Identifier")
    return declaration.imported.name;
  const pattern = declaration?.type === "VariableDeclarator" ? declaration.id : undefined;
  const properties = pattern?.type === "ObjectPattern" ? pattern.properties : [];
  const renamed = properties.find(
    (each) => "value" in each && syntax.bindingOf(each.value) === syntax.bindingOf(callee),
  );
  return keyOf(renamed) ?? callee.name;
}
