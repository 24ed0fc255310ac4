import { SCRIPT_FILE } from "../../../../runtime/text/specifiers.ts";
import type { Syntax } from "./parse.ts";

/** Whether the file has code that can run. A declaration file has none. */
export function isScript(file: string): boolean {
  return SCRIPT_FILE.test(file) && !/\.d\.[cm]?ts$/.test(file);
}

export interface Import {
  readonly specifier: string;
  readonly kind: "static" | "dynamic" | "require";
  /** Undefined for a builtin, and for what is missing or external. */
  readonly target: Module | undefined;
  readonly type: string | undefined;
}

/** One file that the app reaches by fixed names. */
export interface Module {
  readonly file: string;
  /** Empty unless the module is a script on disk. */
  readonly code: string;
  readonly isCommonJs: boolean;
  /** Some of the module is left after tree shaking. */
  readonly isUsed: boolean;
  readonly imports: Import[];
  readonly importers: Set<Module>;
  /** Undefined if the parser cannot read the module. A later call may give another tree, unless the tree is pinned. */
  syntax(): Syntax | undefined;
  /** Like `syntax`, for a caller that keeps some of the nodes. */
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
