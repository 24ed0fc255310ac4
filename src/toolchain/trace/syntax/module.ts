import { SCRIPT_FILE } from "../../../text/specifiers.ts";
import type { Syntax } from "./parse.ts";

/** Whether it has code that can run, which a file of types has not. */
export function isScript(file: string): boolean {
  return SCRIPT_FILE.test(file) && !/\.d\.[cm]?ts$/.test(file);
}

export interface Import {
  readonly specifier: string;
  readonly kind: "static" | "dynamic" | "require";
  /** Undefined for a builtin, and for what is missing or external. */
  readonly target: Module | undefined;
  /** Its `with { type }`. */
  readonly type: string | undefined;
}

/** One file that the app reaches by fixed names. */
export interface Module {
  readonly file: string;
  /** Empty unless it is a script on disk. */
  readonly code: string;
  readonly isCommonJs: boolean;
  /** Some of it is left after tree shaking. */
  readonly isUsed: boolean;
  readonly imports: Import[];
  readonly importers: Set<Module>;
  /** Undefined if the parser cannot read it. A later call may give another tree, unless the tree is pinned. */
  syntax(): Syntax | undefined;
  /** The same, for a caller that keeps some of the nodes. */
  pinSyntax(): Syntax | undefined;
}

export interface Unresolved {
  readonly importer: string;
  readonly specifier: string;
  readonly isRequire: boolean;
}

/** The modules that `starts` lead to, themselves included, along the imports that `follows` accepts. */
export function reachable(starts: Iterable<Module>, follows: (edge: Import, from: Module) => boolean): Set<Module> {
  const reached = new Set(starts);
  for (const module of reached)
    for (const edge of module.imports) if (edge.target && follows(edge, module)) reached.add(edge.target);
  return reached;
}
