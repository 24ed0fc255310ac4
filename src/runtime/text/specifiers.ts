// Node's rules for import specifiers and for the names of scripts. The build and the code that runs in a binary share them.

export const SCRIPT_FILE: RegExp = /\.[cm]?[jt]sx?$/;
export const PACKAGE_NAME: RegExp = /^(@[\w.~-]+\/)?[\w~-][\w.~-]*$/;
const IMPLIED_SUFFIXES = [".js", ".json", ".node", ".ts", ".tsx", ".mjs", ".cjs", "/index.js", "/index.ts"];

export function packageNameOf(specifier: string): string {
  const segments = specifier.split("/");
  return segments.slice(0, specifier.startsWith("@") ? 2 : 1).join("/");
}

export function isRelative(specifier: string): boolean {
  return /^\.\.?(\/|$)/.test(specifier);
}

/** Whether the specifier starts as the name of a package does, and so is neither a path nor a `#` import. */
export function isBareSpecifier(specifier: string): boolean {
  return /^[@\w]/.test(specifier);
}

/** The paths that a loader tries for `path`: the path as written, with a suffix added, and as a TypeScript source. */
export function moduleCandidates(path: string): string[] {
  // TypeScript projects import a file by the name that the file will have once it is compiled.
  const sources = [path.replace(/\.([cm]?)js$/, ".$1ts"), path.replace(/\.jsx?$/, ".tsx")];
  return [path, ...IMPLIED_SUFFIXES.map((suffix) => path + suffix), ...sources];
}

export function moduleNotFound(specifier: string, importer: string, isRequire: boolean): Error & { code: string } {
  const message = isRequire
    ? `Cannot find module '${specifier}'\nRequire stack:\n- ${importer}`
    : `Cannot find ${specifier.startsWith(".") ? "module" : "package"} '${specifier}' imported from ${importer}`;
  return Object.assign(new Error(message), { code: isRequire ? "MODULE_NOT_FOUND" : "ERR_MODULE_NOT_FOUND" });
}
