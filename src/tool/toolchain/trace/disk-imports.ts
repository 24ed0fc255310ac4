import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { attempt } from "../../../runtime/errors.ts";
import { isRuntimeModule, resolveInstalled } from "../../../runtime/host/bun-compat/replaced-packages.ts";
import { isDeclaredModule, readScript, transpilerFor } from "../../../runtime/host/bun-compat/source-text.ts";
import { findPackage } from "../../../runtime/host/files/json-file.ts";
import { isBareSpecifier, packageNameOf, SCRIPT_FILE } from "../../../runtime/text/specifiers.ts";
import { isWithin } from "../paths.ts";
import { findInstalled, installedRoot } from "../read/packages.ts";

// Finds what a script needs when it is loaded from disk. The bundler never sees such a script.

interface DiskImport {
  readonly specifier: string;
  /** Undefined if the import leads nowhere. */
  readonly file: string | undefined;
}

/** A script's imports by fixed names, without Node's own modules. Undefined if the script is not valid. */
export function importsOf(script: string): DiskImport[] | undefined {
  const imports = attempt(() => transpilerFor(script).scanImports(readScript(script)));
  const specifiers = new Set(imports?.map(({ path }) => path).filter((path) => !isRuntimeModule(path)));
  return imports && [...specifiers].map((specifier) => ({ specifier, file: resolveFrom(specifier, script) }));
}

/** The modules that `entries` reach by fixed names, and for each package's folder the packages that it imports. */
export function followImports(
  entries: readonly string[],
  root: string,
): { files: Set<string>; imported: Map<string, Set<string>> } {
  const files = new Set(entries);
  const imported = new Map<string, Set<string>>();
  for (const file of files) {
    const owner = installedRoot(file) ?? (isWithin(root, file) ? root : (findPackage(dirname(file))?.root ?? root));
    for (const { specifier, file: found } of ((entries.includes(file) || SCRIPT_FILE.test(file)) && importsOf(file)) ||
      []) {
      // An import that leads nowhere is optional, and just as absent under plain Node.
      if (!found) continue;
      files.add(found);
      if (isBareSpecifier(specifier))
        imported.set(owner, (imported.get(owner) ?? new Set()).add(packageNameOf(specifier)));
    }
  }
  return { files, imported };
}

/** The names that an ES module exports, or undefined for CommonJS. `isAll` is false if it re-exports CommonJS. */
export function exportsOf(
  script: string,
  visited = new Set<string>(),
): { names: string[]; isAll: boolean } | undefined {
  if (!/\.m?[jt]sx?$/.test(script)) return undefined;
  const code = readScript(script);
  const { exports, imports } = transpilerFor(script).scan(code);
  const isModule = exports.length > 0 || imports.some(({ kind }) => kind === "import-statement");
  if (!isModule && !isDeclaredModule(script)) return undefined;
  visited.add(script);
  const stars = [...code.matchAll(/\bexport\s*\*\s*from\s*["']([^"']+)["']/g)]
    .filter(([, specifier]) => imports.some(({ path }) => path === specifier))
    .map(([, specifier]) => resolveFrom(specifier as string, script) ?? "")
    .filter((file) => !visited.has(file))
    .map((file) => exportsOf(file, visited));
  const inherited = stars.flatMap((star) => star?.names ?? []).filter((name) => name !== "default");
  return { names: [...new Set([...exports, ...inherited])], isAll: stars.every((star) => star?.isAll) };
}

/** What one of the app's own scripts needs, to be loaded from disk. */
interface ImportClosure {
  /** The script, and the app's files that it imports. */
  readonly files: ReadonlySet<string>;
  readonly packages: readonly { readonly name: string; readonly importer: string }[];
  /** Every import resolves. */
  readonly isWhole: boolean;
  /** Node can load the files as they are, with no compiler and no alias. */
  readonly runsAsWritten: boolean;
  /** The files use what only a build provides: a path alias, JSX or one of Bun's loaders. */
  readonly needsBuild: boolean;
}

export function closureOf(script: string): ImportClosure {
  const files = new Set([script]);
  const packages: ImportClosure["packages"][number][] = [];
  let [isWhole, runsAsWritten, needsBuild] = [true, true, false];
  for (const importer of files) {
    const imports = SCRIPT_FILE.test(importer) ? importsOf(importer) : [];
    isWhole &&= imports !== undefined;
    runsAsWritten &&= /\.([cm]?js|json|node)$/.test(importer);
    needsBuild ||= !/\.([cm]?[jt]s|json|node)$/.test(importer);
    for (const { specifier, file } of imports ?? []) {
      const name = packageNameOf(specifier);
      if (name === "bootline") runsAsWritten = false;
      else if (isBareSpecifier(name) && findInstalled(name, dirname(importer))) packages.push({ name, importer });
      else if (!file) isWhole = false;
      else {
        files.add(file);
        needsBuild ||= !/^[.#]/.test(specifier);
        const isAsWritten = file === resolve(dirname(importer), specifier) || specifier.startsWith("#");
        runsAsWritten &&= isAsWritten || (specifier.startsWith(".") && !exportsOf(importer));
      }
    }
  }
  return { files, packages, isWhole, runsAsWritten: runsAsWritten && isWhole, needsBuild };
}

function resolveFrom(specifier: string, importer: string): string | undefined {
  const file = resolveInstalled(specifier, importer);
  return file && existsSync(file) ? file : undefined;
}
