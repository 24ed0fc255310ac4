import { posix } from "node:path";
import type { Node } from "@babel/types";
import type { Module } from "../syntax/module.ts";
import { type Binding, isFunction, keyOf, type Syntax } from "../syntax/parse.ts";
import {
  COMPUTED,
  calleeName,
  combine,
  possibleTexts,
  TRANSPARENT,
  withArguments,
  withoutParameters,
} from "./evaluate.ts";
import { isThreadScript, NO_FILE, READS, SAME_PATH, STARTS } from "./known-libraries.ts";

// One step of the flow: what the code around an expression does with the expression's value.

export type PathUse = "read" | "start" | "import" | "require" | "resolve" | "unknown";

/** A path or URL; `require` or `resolve` as they are at that path; `import.meta`; or a function that returns a path. */
export interface TracedValue {
  readonly kind: "path" | "require" | "resolve" | "meta" | "maker";
  readonly text: string;
}

/** The value goes on to an expression or into a variable, is called as a loader, or has come to its end. */
type Step = { readonly value: TracedValue } & (
  | { readonly to: Node }
  | { readonly into: Binding }
  | { readonly loads: Node }
  | { readonly purpose: PathUse }
);

type Call = Extract<Node, { type: "CallExpression" | "NewExpression" | "OptionalCallExpression" }>;

export function stepsFrom(node: Node, value: TracedValue, module: Module): Step[] {
  const syntax = module.syntax() as Syntax;
  const parent = syntax.parentOf(node) as Node;
  const end = (purpose: PathUse): Step[] => [{ value, purpose }];
  const store = (name: Node | null | undefined, stored = value): Step[] => {
    const into = name ? syntax.bindingOf(name) : undefined;
    return into ? [{ value: stored, into }] : end("unknown");
  };
  switch (parent.type) {
    case "VariableDeclarator":
      return store(parent.id);
    case "AssignmentExpression":
    case "AssignmentPattern":
      return parent.right === node ? store(parent.left) : [];
    case "ConditionalExpression":
      return parent.test === node ? [] : [{ value, to: parent }];
    case "LogicalExpression":
      return parent.operator === "&&" && parent.left === node ? [] : [{ value, to: parent }];
    case "SequenceExpression":
      return parent.expressions.at(-1) === node ? [{ value, to: parent }] : [];
    case "ExpressionStatement":
    case "UnaryExpression":
    case "IfStatement":
    case "ExportSpecifier":
      return [];
    case "BinaryExpression":
      return parent.operator === "+" ? inText([parent.left, parent.right], node, value, syntax) : [];
    case "TemplateLiteral":
      return inText(templateParts(parent), node, value, syntax);
    case "MemberExpression":
    case "OptionalMemberExpression": {
      const next = parent.object === node ? member(value, parent, syntax, module) : undefined;
      if (next) return [{ value: { kind: next.kind, text: next.text }, to: next.at ?? parent }];
      return value.kind === "path" && NO_FILE.test(keyOf(parent) ?? "") ? [] : end("unknown");
    }
    case "ImportExpression":
      return end("import");
    case "ObjectProperty":
      return end(isThreadScript(keyOf(parent), module.code) ? "start" : "unknown");
    case "ArrayExpression": {
      const call = syntax.parentOf(parent);
      const program = call && "arguments" in call && STARTS.test(calleeName(call.callee, syntax)) && call.arguments[0];
      const text = program ? module.code.slice(program.start ?? 0, program.end ?? 0) : "";
      return end(/execPath|argv|\b(node|bun)\b/.test(text) ? "start" : "unknown");
    }
    case "ReturnStatement":
    case "ArrowFunctionExpression": {
      let owner: Node | undefined = parent;
      while (owner && !isFunction(owner)) owner = syntax.parentOf(owner);
      const named = owner?.type === "FunctionDeclaration" ? owner : owner && syntax.parentOf(owner);
      return store(value.kind === "path" && named ? Reflect.get(named, "id") : undefined, { ...value, kind: "maker" });
    }
    case "CallExpression":
    case "NewExpression":
    case "OptionalCallExpression":
      return inCall(parent, node, value, syntax);
    default:
      return TRANSPARENT.test(parent.type) ? [{ value, to: parent }] : end("unknown");
  }
}

function inText(parts: readonly (string | Node)[], node: Node, { kind, text }: TracedValue, syntax: Syntax): Step[] {
  const texts = parts.map((part) => (typeof part === "string" ? [part] : possibleTexts(part, syntax)));
  const at = parts.indexOf(node);
  const isFirst = combine(texts.slice(0, at)).every((before) => /^(file:\/*)?$/.test(before));
  return combine(texts.slice(at + 1)).map((after) =>
    isFirst
      ? { value: { kind, text: text + after }, to: syntax.parentOf(node) as Node }
      : // Within a line for a shell, where a space or a quote ends it.
        { value: { kind, text: text + after.replace(/["'\s].*/s, "") }, purpose: "unknown" },
  );
}

function inCall(call: Call, node: Node, value: TracedValue, syntax: Syntax): Step[] {
  const give = (kind: TracedValue["kind"], texts: readonly string[]): Step[] =>
    texts.map((text) => ({ value: { kind, text }, to: call }));
  if (call.callee === node)
    return value.kind === "maker"
      ? give("path", withArguments(value.text, call.arguments, syntax))
      : [{ value, loads: call }];
  const name = calleeName(call.callee, syntax);
  const made = value.kind === "path" ? pathCall(name, call, node, value.text, syntax) : undefined;
  if (made) return give(name === "createRequire" ? "require" : "path", made);
  if (NO_FILE.test(name)) return [];
  if (name === "require" || isLoaderCall(call, syntax))
    return [{ value, purpose: name === "require" ? "require" : "unknown" }];
  const into = parameterFor(call, node, syntax);
  if (STARTS.test(name) || READS.test(name) || !into)
    return [{ value, purpose: STARTS.test(name) ? "start" : READS.test(name) ? "read" : "unknown" }];
  return [{ value: { ...value, text: withoutParameters(value.text) }, into }];
}

/** What a property of the value gives, or a call of that property. */
function member(
  value: TracedValue,
  node: Node,
  syntax: Syntax,
  { code }: Module,
): (TracedValue & { at?: Node }) | undefined {
  const key = keyOf(node) ?? "";
  if (value.kind === "require") return key === "resolve" ? { ...value, kind: "resolve" } : undefined;
  if (value.kind === "meta") {
    if (key === "dirname") return { kind: "path", text: posix.dirname(value.text) };
    return key === "url" || key === "filename" ? { ...value, kind: "path" } : undefined;
  }
  if (key === "href" || key === "pathname") return value;
  const at = syntax.parentOf(node);
  if (!at || !("arguments" in at) || !/^(toString|slice|substr(ing)?|replace(All)?)$/.test(key)) return undefined;
  const call = code.slice(node.end ?? 0, at.end ?? 0);
  // The path stays the same if the call only cuts off the scheme or flips the slashes.
  const isSame = key === "toString" || /^\(\d\)$|file:|\\\\/.test(call);
  return { ...value, at, text: isSame ? value.text : `${posix.dirname(value.text)}/${COMPUTED}` };
}

/** What one of the path and URL functions makes of `text`, which is its argument `node`. */
function pathCall(name: string, call: Call, node: Node, text: string, syntax: Syntax): string[] | undefined {
  const at = call.arguments.indexOf(node as never);
  const later = call.arguments.slice(at + 1).map((each) => possibleTexts(each, syntax));
  const isResultUnused = syntax.parentOf(call)?.type === "ExpressionStatement";
  if (name === "createRequire" || SAME_PATH.test(name) || (name === "URL" && at === 0)) return [text];
  if (name === "dirname") return [posix.dirname(text)];
  if (name === "URL") {
    const relatives = possibleTexts(call.arguments[0], syntax);
    return relatives.map((relative) =>
      posix.join(
        folderOf(text),
        relative.replace(/[?#].*/, "").replaceAll("%20", " "),
        /(^|\/)\.\.?$/.test(relative) ? "/" : "",
      ),
    );
  }
  const isJoin =
    (name === "join" && at === 0) || (name === "resolve" && !isResultUnused && !isLoaderCall(call, syntax));
  return isJoin ? combine([[text], ...later], "/").map((each) => posix.normalize(each)) : undefined;
}

function isLoaderCall({ callee }: Call, syntax: Syntax): boolean {
  return "object" in callee && calleeName(callee.object, syntax) === "require";
}

/** The parameter that gets `argument`, if the function is declared in this module. */
function parameterFor(call: Call, argument: Node, syntax: Syntax): Binding | undefined {
  const binding = syntax.bindingOf(call.callee);
  const called = [call.callee, binding?.declaration, binding?.values.length === 1 ? binding.values[0] : undefined].find(
    isFunction,
  );
  const parameter = called?.params[call.arguments.indexOf(argument as never)];
  return parameter && syntax.bindingOf(parameter.type === "AssignmentPattern" ? parameter.left : parameter);
}

function templateParts({ quasis, expressions }: Extract<Node, { type: "TemplateLiteral" }>): (string | Node)[] {
  return quasis.flatMap(({ value }, at) => [value.cooked ?? "", ...expressions.slice(at, at + 1)]);
}

export function folderOf(url: string): string {
  return url.endsWith("/") ? url : posix.dirname(url);
}
