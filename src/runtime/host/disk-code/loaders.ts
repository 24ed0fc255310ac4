import { isRelative, moduleNotFound, SCRIPT_FILE } from "../../text/specifiers.ts";
import { adaptDiskModules } from "../bun-compat/lazy-disk-modules.ts";
import { isRuntimeModule, marked, resolveInstalled } from "../bun-compat/replaced-packages.ts";
import { findSubpath, IMPORTER, unpackedPath, unpackedUrl } from "../embedded/unpacked-paths.ts";
import { offerRuntime } from "../exec-path/parent/offer-runtime.ts";
import { build } from "../process/build-info.ts";
import { modules, path, url } from "../process/node-builtins.ts";
import { EXECUTABLE, isBinary, isBun } from "../process/runtime.ts";
import { imports, requires } from "./bundled-modules.ts";
import { prepareDiskCode } from "./prepare.ts";
import { registerTypeScriptHooks } from "./typescript-hooks.ts";

// A bundled module has lost its own `import` and `require`. These functions behave as those would, from the module's
// subpath.

interface Importer {
  load(specifier: string, options?: ImportCallOptions): Promise<unknown>;
  resolve(specifier: string): string;
}

const namespaces = new Map<string, unknown>();
let isPrepared = false;

export function requireFile(subpath: string): unknown {
  return diskRequire(subpath)(unpackedPath(subpath));
}

export async function importFile(subpath: string): Promise<unknown> {
  prepareForDisk();
  return keep(subpath, await import(unpackedUrl(subpath)));
}

/** Returns the namespace that `importFile` or `importExternal` has loaded. */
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
  // On Node, the bundle's chunks lie in the program's folder or seem to, so a plain import looks in the right place.
  if (!isBun) return keep(specifier, await import(specifier));
  return keep(specifier, await import(resolveExternal(specifier)));
}

export function requireAt(subpath: string): (specifier: string) => unknown {
  const require = (specifier: string): unknown => {
    const bundled = requires[findSubpath(requires, specifier, subpath) ?? ""];
    if (bundled) return bundled();
    return isRuntimeModule(specifier) ? process.getBuiltinModule(specifier) : diskRequire(subpath)(specifier);
  };
  for (const key of ["resolve", "cache", "extensions", "main"] as const)
    Object.defineProperty(require, key, { get: () => diskRequire(subpath)[key], enumerable: true });
  return require;
}

export function importAt(subpath: string, packageSubpath: string): Importer["load"] {
  return async (wanted, options) => {
    const specifier = String(wanted);
    const bundled = imports[findSubpath(imports, specifier, subpath) ?? ""];
    if (bundled) return bundled();
    if (isRuntimeModule(specifier)) return import(specifier);
    prepareForDisk();
    if (isRelative(specifier)) return import(new URL(specifier, unpackedUrl(subpath)).href, options);
    if (/^(\/|\w+:)/.test(specifier)) return import(specifier, options);
    return importerIn(packageSubpath).load(isBun ? marked(specifier) : specifier, options);
  };
}

export function resolveAt(subpath: string, packageSubpath: string): Importer["resolve"] {
  return (specifier) =>
    isRelative(specifier)
      ? new URL(specifier, unpackedUrl(subpath)).href
      : importerIn(packageSubpath).resolve(specifier);
}

function importerIn(packageSubpath: string): Importer {
  return requireFile(`${packageSubpath}/${IMPORTER}`) as Importer;
}

function diskRequire(subpath: string): NodeJS.Require {
  prepareForDisk();
  return modules().createRequire(unpackedPath(subpath));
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
  if (build?.hasDiskTypeScript && !isBun) registerTypeScriptHooks();
  // A library may read its caller from the stack, and look for a package from there. If that caller is a chunk of the
  // bundle, the lookup must start from the app's unpacked folder instead.
  const Module = modules();
  const { createRequire } = Module;
  Module.createRequire = (from) =>
    createRequire(isChunk(String(from)) ? unpackedPath(`${build?.appSubpath}/package.json`) : from);
  if (!isBun) Module.syncBuiltinESMExports();
}

function isChunk(from: string): boolean {
  const file = from.startsWith("file:") ? url().fileURLToPath(from) : from;
  // A stack has the sources' relative paths.
  if (!path().isAbsolute(file)) return SCRIPT_FILE.test(file);
  return file.endsWith(".js") && path().dirname(file) === (isBinary ? EXECUTABLE : build?.folder);
}
