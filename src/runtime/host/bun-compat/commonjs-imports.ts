import { attempt } from "../../errors.ts";
import { fs, modules, path } from "../process/node-builtins.ts";
import { isRuntimeModule, resolveInstalled, unmarked } from "./replaced-packages.ts";
import {
  beforeQuote,
  isDeclaredModule,
  matchesInCode,
  readScript,
  replaceMatches,
  transpilerFor,
} from "./source-text.ts";

// Bun imports CommonJS differently from Node in two ways. To learn the names of the exports, Bun runs the module while it
// links the graph, and so before a polyfill that is imported above it. And for a module marked `__esModule`, Bun's default
// export is `exports.default`, where Node's is `module.exports`. So each such import is pointed at a small ES module, which
// requires the real module at the right time. This can go once Bun does both as Node does.

export const WRAPPER_NAMESPACE = "bootline-commonjs";

interface CommonJsImport {
  readonly importer: string;
  readonly file: string;
  /** What the statement takes from the module. `NAMESPACE` stands for `* as name`. */
  readonly names: readonly string[];
  readonly form: "import" | "export all" | "dynamic";
}

type ImportStatement = CommonJsImport & { readonly match: RegExpExecArray };

const NAMESPACE = "*";
/** An import or re-export without attributes. The groups are the clause, the quote and the specifier. */
const IMPORT =
  /(?<![\w$.])(?:(?:import|export)\b((?:(?!\b(?:import|export)\b)[\w$\s,*\u0080-\uffff])*(?:\{[^{}]*\})?)\s*\bfrom|import)\s*(["'])([^"'\n]+)\2(?!\s*(?:with\s*\{|assert\s*\{|[,+]))/g;
const STAR_AS = /\*\s*as\s+([^\s"']+)/;
const MAY_BE_MODULE = /(?<![\w$.])(?:import|export)\s*[{*"']|^\s*(?:import|export)\s/m;
/** A module that may be marked `__esModule`, or may have an export whose getter does something. */
const IMPORTS_DIFFERENTLY =
  /__esModule|module\.exports\s*=\s*require\(|\bdeprecate\b|defineProperty\((?:module\.)?exports\b/;
const REQUIRE = Symbol.for("bootline.requireWrapped");

const formats = new Map<string, boolean>();
const wrapped: CommonJsImport[] = [];
let isResolving = false;
const dynamicWrappers = new Map<string, string | undefined>();

export function commonJsImports(code: string, importer: string): ImportStatement[] {
  const fileOf = (match: RegExpExecArray): string | undefined => {
    const specifier = unmarked(match[3] as string);
    if (isRuntimeModule(specifier)) return undefined;
    const file = resolveInstalled(specifier, importer);
    return file && isCommonJs(file) ? file : undefined;
  };
  const files = new Map([...code.matchAll(IMPORT)].map((match) => [match, fileOf(match)]));
  const candidates = [...files.keys()].filter((match) => files.get(match));
  return matchesInCode(code, importer, candidates, ([text], tag) => beforeQuote(text, tag)).map((match) => {
    const clause = match[1]?.trim() ?? "";
    const form = clause === "*" ? "export all" : "import";
    return { importer, file: files.get(match) as string, names: namesIn(clause), form, match };
  });
}

/** Points the code's imports of CommonJS at wrappers. No line moves. */
export function wrapCommonJsImports(code: string, importer: string): string {
  const imports = commonJsImports(code, importer)
    .map((each) => (each.form === "export all" ? { ...each, names: exportedNames(each.file) } : each))
    .filter(({ form, names }) => form !== "export all" || names.length > 0);
  const ids = new Map(imports.map((each) => [each.match, wrapped.push(each) - 1]));
  return replaceMatches(code, [...ids.keys()], (match) => {
    const head = match[0].slice(0, -`"${match[3]}"`.length).replace(STAR_AS, `{ "${NAMESPACE}" as $1 }`);
    return `${head}"${WRAPPER_NAMESPACE}:${ids.get(match)}"`;
  });
}

/** A plugin's `onResolve`. It gives an `import()` its wrapper, whether the name is fixed or computed, if Bun's own answer would be wrong. */
export function resolveDynamicImport({
  path: specifier,
  importer,
  kind,
}: Bun.OnResolveArgs): Bun.OnResolveResult | undefined {
  if (kind !== "dynamic-import" || isResolving || !importer || isRuntimeModule(specifier)) return undefined;
  if (/tsx?$/.test(importer) && !isDeclaredModule(importer)) return undefined;
  const [name = "", query] = unmarked(specifier).split("?");
  isResolving = true;
  const file = resolveInstalled(name, importer);
  isResolving = false;
  if (!file) return undefined;
  const key = `${file}?${query}`;
  if (!dynamicWrappers.has(key)) {
    const isNeeded = isCommonJs(file) && IMPORTS_DIFFERENTLY.test(readScript(file));
    dynamicWrappers.set(
      key,
      isNeeded ? String(wrapped.push({ importer, file, names: [], form: "dynamic" }) - 1) : undefined,
    );
  }
  const id = dynamicWrappers.get(key);
  return id && !isCalledByResolve() ? { path: id, namespace: WRAPPER_NAMESPACE } : undefined;
}

/** Bun asks a plugin the same question for `import.meta.resolve`, which must get the real file. Only the stack tells them apart. */
function isCalledByResolve(): boolean {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Object.assign(Error, { stackTraceLimit: 5, prepareStackTrace: (_: Error, frames: NodeJS.CallSite[]) => frames });
  const trace: { stack?: NodeJS.CallSite[] } = {};
  Error.captureStackTrace(trace, resolveDynamicImport);
  const [caller] = trace.stack ?? [];
  Object.assign(Error, { stackTraceLimit, prepareStackTrace });
  return /^resolve(Sync)?$/.test(caller?.getFunctionName() ?? "") && !/[\\/]/.test(caller?.getFileName() ?? "");
}

export function loadWrapper(id: string): Bun.OnLoadResult {
  const wrapper = wrapped[Number(id)] as CommonJsImport;
  // Nothing comes after a dynamic import, so its module may run at once.
  if (wrapper.form === "dynamic") return { exports: namespaceOf(wrapper), loader: "object" };
  Reflect.set(globalThis, REQUIRE, (at: number) => importedValues(wrapped[at] as CommonJsImport));
  const locals = wrapper.names.map((_, at) => `value${at}`);
  const contents = `const [${locals.join()}] = globalThis[Symbol.for("${REQUIRE.description}")](${id});
export { ${wrapper.names.map((name, at) => `${locals[at]} as ${JSON.stringify(name)}`).join()} };`;
  return { contents, loader: "js" };
}

/** Whether the import may get another value on Bun than on Node. */
export function takesDefault({ importer, file, names }: CommonJsImport): boolean {
  const mayTake = names.includes("default") || names.includes(NAMESPACE);
  return mayTake && isDeclaredModule(importer) && IMPORTS_DIFFERENTLY.test(readScript(file));
}

function isCommonJs(file: string): boolean {
  if (!formats.has(file)) {
    const isCandidate = /\.c?js$/.test(file) && path().isAbsolute(file) && fs().existsSync(file);
    formats.set(file, isCandidate && (file.endsWith(".cjs") || !(isDeclaredModule(file) || hasModuleSyntax(file))));
  }
  return formats.get(file) === true;
}

function hasModuleSyntax(file: string): boolean {
  const code = readScript(file);
  if (!MAY_BE_MODULE.test(code)) return false;
  const scan = attempt(() => transpilerFor(file).scan(code));
  return !scan || scan.exports.length > 0 || scan.imports.some(({ kind }) => kind === "import-statement");
}

function namesIn(clause: string): string[] {
  const [head = "", list = ""] = clause.replace(/\/\*[\s\S]*?\*\/|\/\/.*/g, "").split(/[{}]/);
  const listed = list.split(",").flatMap((item) => {
    const name = /^(?:type\s+(?!as\b))?(?:["'](.*?)["']|(\S+))/.exec(item.trim());
    return name?.[1] ?? name?.[2] ?? [];
  });
  const outside = [...(/^[^*\s]/.test(head) ? ["default"] : []), ...(STAR_AS.test(head) ? [NAMESPACE] : [])];
  return [...new Set([...outside, ...listed])];
}

/** The names that Node would find in a CommonJS module without running it, by the lexer that Node uses. */
function exportedNames(file: string, visited = new Set<string>()): string[] {
  if (visited.has(file) || !isCommonJs(file)) return [];
  visited.add(file);
  const { parse } = require("../../vendor/cjs-module-lexer.ts") as typeof import("../../vendor/cjs-module-lexer.ts");
  const { exports = [], reexports = [] } = attempt(() => parse(readScript(file))) ?? {};
  const inherited = reexports.flatMap((name) => exportedNames(resolveInstalled(name, file, true) ?? "", visited));
  return [...new Set([...exports, ...inherited])].filter((name) => name !== "default" && name !== "__esModule");
}

function importedValues(wrapper: CommonJsImport): unknown[] {
  const exports = requireWrapped(wrapper);
  return wrapper.names.map((name) => {
    if (name === NAMESPACE) return namespaceOf(wrapper);
    if (name === "default") return defaultOf(exports, wrapper);
    if (!(name in Object(exports)) && wrapper.form === "import" && isImportedAsValue(name, wrapper.importer))
      throw new SyntaxError(`Export named '${name}' not found in module '${wrapper.file}'.`);
    return readQuietly(exports, name);
  });
}

function namespaceOf(wrapper: CommonJsImport): Record<string, unknown> {
  const exports = requireWrapped(wrapper);
  let visible: string[] | undefined;
  // Node runs only the getters that its lexer finds. Any other may print a deprecation, or load more code.
  const isRead = (name: string): boolean => {
    if (!Object.getOwnPropertyDescriptor(exports, name)?.get) return true;
    visible ??= exportedNames(wrapper.file);
    return visible.includes(name);
  };
  const names = Object.keys(Object(exports)).filter((name) => name !== "__esModule" && isRead(name));
  const values = names.map((name) => [name, readQuietly(exports, name)]);
  const namespace = { __proto__: null, ...Object.fromEntries(values), default: defaultOf(exports, wrapper) };
  return Object.defineProperty(namespace, Symbol.toStringTag, { value: "Module" });
}

function requireWrapped({ file }: CommonJsImport): unknown {
  return modules().createRequire(file)(file);
}

/** An importer that Node would not take for an ES module is compiled, and compilers honour `__esModule`. */
function defaultOf(exports: unknown, { importer, form }: CommonJsImport): unknown {
  const isCompiled = form !== "dynamic" && !isDeclaredModule(importer);
  return isCompiled && readQuietly(exports, "__esModule") ? readQuietly(exports, "default") : exports;
}

/** TypeScript lets a type be imported like a value. Such a name is gone once the importer is transpiled. */
function isImportedAsValue(name: string, importer: string): boolean {
  if (!/tsx?$/.test(importer)) return true;
  const loader = importer.endsWith("x") ? "tsx" : "ts";
  const code = new Bun.Transpiler({ loader, trimUnusedImports: true }).transformSync(readScript(importer));
  return [...code.matchAll(IMPORT)].some(([, clause = ""]) => namesIn(clause.trim()).includes(name));
}

/** Like Node, this treats an export whose getter throws as undefined. */
function readQuietly(exports: unknown, name: string): unknown {
  return attempt(() => (exports as Record<string, unknown>)[name]);
}
