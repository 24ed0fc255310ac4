import { isRelative, moduleNotFound, SCRIPT_FILE } from "../../text/specifiers.ts";
import { adaptDiskModules } from "../bun-compat/lazy-disk-modules.ts";
import { isRuntimeModule, marked, resolveInstalled } from "../bun-compat/replaced-packages.ts";
import { findPlace, IMPORTER, pathOf, urlOf } from "../embedded/unpacked-paths.ts";
import { offerRuntime } from "../exec-path/parent/offer-runtime.ts";
import { build } from "../process/build-info.ts";
import { modules, path, url } from "../process/node-builtins.ts";
import { EXECUTABLE, isBinary, isBun } from "../process/runtime.ts";
import { imports, requires } from "./bundled-modules.ts";
import { prepareDiskCode } from "./prepare.ts";
import { teachNodeTypeScript } from "./typescript-hooks.ts";

// `import` and `require` as a bundled module had them in source.

interface Importer {
  load(specifier: string, options?: ImportCallOptions): Promise<unknown>;
  resolve(specifier: string): string;
}

const namespaces = new Map<string, unknown>();
let isPrepared = false;

export function requireFile(place: string): unknown {
  return diskRequire(place)(pathOf(place));
}

export async function importFile(place: string): Promise<unknown> {
  prepareForDisk();
  return keep(place, await import(urlOf(place)));
}

/** What `importFile` or `importExternal` gave before. */
export function imported(key: string): unknown {
  return namespaces.get(key);
}

/** An external package is looked for from the program's own folder upwards, and never from the working directory. */
export function requireExternal(specifier: string): unknown {
  prepareForExternal();
  return modules().createRequire(programFile())(specifier);
}

export async function importExternal(specifier: string): Promise<unknown> {
  prepareForExternal();
  // Node's chunks lie there, or seem to.
  if (!isBun) return keep(specifier, await import(specifier));
  return keep(specifier, await import(resolveExternal(specifier)));
}

export function requireAt(place: string): (specifier: string) => unknown {
  const require = (specifier: string): unknown => {
    const bundled = requires[findPlace(requires, specifier, place) ?? ""];
    if (bundled) return bundled();
    return isRuntimeModule(specifier) ? process.getBuiltinModule(specifier) : diskRequire(place)(specifier);
  };
  for (const key of ["resolve", "cache", "extensions", "main"] as const)
    Object.defineProperty(require, key, { get: () => diskRequire(place)[key], enumerable: true });
  return require;
}

export function importAt(place: string, home: string): Importer["load"] {
  return async (wanted, options) => {
    const specifier = String(wanted);
    const bundled = imports[findPlace(imports, specifier, place) ?? ""];
    if (bundled) return bundled();
    if (isRuntimeModule(specifier)) return import(specifier);
    prepareForDisk();
    if (isRelative(specifier)) return import(new URL(specifier, urlOf(place)).href, options);
    if (/^(\/|\w+:)/.test(specifier)) return import(specifier, options);
    return importerIn(home).load(isBun ? marked(specifier) : specifier, options);
  };
}

export function resolveAt(place: string, home: string): Importer["resolve"] {
  return (specifier) =>
    isRelative(specifier) ? new URL(specifier, urlOf(place)).href : importerIn(home).resolve(specifier);
}

function importerIn(home: string): Importer {
  return requireFile(`${home}/${IMPORTER}`) as Importer;
}

function diskRequire(place: string): NodeJS.Require {
  prepareForDisk();
  return modules().createRequire(pathOf(place));
}

function keep(key: string, namespace: unknown): unknown {
  namespaces.set(key, namespace);
  return namespace;
}

function programFile(): string {
  return isBinary ? EXECUTABLE : path().join(build?.folder ?? "", "package.json");
}

function resolveExternal(specifier: string): string {
  const file = resolveInstalled(specifier, programFile());
  if (file) return file;
  throw moduleNotFound(specifier, programFile(), false);
}

function prepareForExternal(): void {
  offerRuntime();
  if (isBun) adaptDiskModules();
}

function prepareForDisk(): void {
  if (isPrepared) return;
  isPrepared = true;
  offerRuntime();
  prepareDiskCode();
  if (build?.hasLooseTypeScript && !isBun) teachNodeTypeScript();
  // A library may ask the stack who called it, and look for a package from there. That is then a chunk of the bundle.
  const Module = modules();
  const { createRequire } = Module;
  Module.createRequire = (from) => createRequire(isChunk(String(from)) ? pathOf(`${build?.home}/package.json`) : from);
  if (!isBun) Module.syncBuiltinESMExports();
}

function isChunk(from: string): boolean {
  const file = from.startsWith("file:") ? url().fileURLToPath(from) : from;
  // A stack has the sources' relative paths.
  if (!path().isAbsolute(file)) return SCRIPT_FILE.test(file);
  return file.endsWith(".js") && path().dirname(file) === (isBinary ? EXECUTABLE : build?.folder);
}
