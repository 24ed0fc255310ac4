import { posix, sep } from "node:path";
import type { Node } from "@babel/types";
import { isRelative } from "../../../../runtime/text/specifiers.ts";
import type { StepBudget } from "../syntax/budget.ts";
import { exportedUses } from "../syntax/exported-uses.ts";
import type { LocationUse } from "../syntax/location-uses.ts";
import type { Module } from "../syntax/module.ts";
import type { Syntax } from "../syntax/parse.ts";
import { COMPUTED, possibleTexts, withoutParameters } from "./evaluate.ts";
import { withPlaceholders } from "./matching-files.ts";
import { folderOf, type PathUse, stepsFrom, type TracedValue } from "./steps.ts";

// This folder follows a module's own location, such as `__dirname`, through the code, to learn which files the code names.
// steps.ts knows one step of that flow, evaluate.ts the strings that join a path, and matching-files.ts the files it may
// mean.

/** A file, folder or package that the code names relative to a module's location. */
export interface PathReference {
  /** The module whose location the path starts from. */
  readonly origin: Module;
  /** The module that uses the path. `node` is the expression that gives the path there. */
  readonly module: Module;
  readonly node: Node;
  /** An absolute path with forward slashes, or else a specifier. Computed parts are marked. */
  readonly text: string;
  readonly purpose: PathUse;
}

/** A loop can make new paths without end. */
const MAX_VALUES = 64;

/** Follows each use of the location through path functions, variables, calls, returns and exports. */
export function traceReferences(origin: Module, uses: readonly LocationUse[], budget: StepBudget): PathReference[] {
  const references: PathReference[] = [];
  const seen = new Map<Node, Set<string>>();

  const end = (module: Module, node: Node, { kind, text }: TracedValue, purpose: PathUse): void => {
    // A loader that is handed on may be asked for anything.
    if (kind === "require" || kind === "resolve")
      references.push({ origin, module, node, text: COMPUTED, purpose: "require" });
    else references.push({ origin, module, node, text: withPlaceholders(withoutParameters(text)), purpose });
  };

  const follow = (module: Module, node: Node, value: TracedValue): void => {
    budget.spend();
    const met = seen.get(node) ?? new Set();
    const key = value.kind + value.text;
    if (met.has(key) || met.size > MAX_VALUES) return;
    seen.set(node, met.add(key));
    for (const step of stepsFrom(node, value, module)) {
      if ("to" in step) follow(module, step.to, step.value);
      else if ("loads" in step) load(module, step.loads, step.value);
      else if ("purpose" in step) end(module, node, step.value, step.purpose);
      else {
        for (const use of step.into.uses) follow(module, use, step.value);
        for (const use of exportedUses(module, step.into, budget)) {
          if (use.node) follow(use.importer, use.node, step.value);
          else end(module, step.into.declaration, step.value, "read");
        }
      }
    }
  };

  /** A call of `require`, `resolve` or `import`, which belongs to the file at `from.text`. */
  const load = (module: Module, call: Node, from: TracedValue): void => {
    const node = call.type === "ImportExpression" ? call.source : "arguments" in call ? call.arguments[0] : undefined;
    // If a traced path has ended in this call, that trace knows more about the argument.
    if (!node || seen.has(node)) return;
    const purpose = call.type === "ImportExpression" ? "import" : from.kind === "resolve" ? "resolve" : "require";
    for (const specifier of possibleTexts(node, module.syntax() as Syntax).map(withoutParameters)) {
      budget.spend();
      const text = isRelative(specifier) ? posix.join(folderOf(from.text), specifier) : specifier;
      if (isRelative(specifier) && purpose === "resolve") follow(module, call, { kind: "path", text });
      references.push({ origin, module, node, text, purpose });
    }
  };

  const file = origin.file.replaceAll(sep, "/");
  const isLoader = ({ kind }: LocationUse): boolean => kind === "import" || kind === "require" || kind === "resolve";
  for (const { node, kind } of uses.toSorted((a, b) => Number(isLoader(a)) - Number(isLoader(b)))) {
    if (kind === "import") load(origin, node, { kind: "require", text: file });
    else if (kind === "folder") follow(origin, node, { kind: "path", text: posix.dirname(file) });
    else if (kind === "url" || kind === "file") follow(origin, node, { kind: "path", text: file });
    else if (kind !== "name" && kind !== "variables") follow(origin, node, { kind, text: file });
  }
  return references;
}
