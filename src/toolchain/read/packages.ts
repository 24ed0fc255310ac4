import { existsSync, realpathSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { isRecord } from "../../define/shape.ts";
import { readJsonFile } from "../../host/files/json-file.ts";
import type { PackageJson } from "./project.ts";

export interface Package {
  /** Its real folder. */
  readonly root: string;
  readonly name: string;
  readonly json: PackageJson;
}

export function readPackage(root: string): Package {
  const json: PackageJson = readJsonFile(join(root, "package.json"), 2 ** 24) ?? {};
  return { root, name: json.name ?? root.slice(root.lastIndexOf(sep) + 1), json };
}

/** The folder of the installed package that a real path lies in, if it lies under node_modules. */
export function installedRoot(file: string): string | undefined {
  return /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/.][^\\/]*(?=[\\/])/.exec(file)?.[0];
}

/** The real folder of the package that `name` means from `folder`, by Node's rules. */
export function findInstalled(name: string, folder: string): string | undefined {
  const candidate = join(folder, "node_modules", name);
  if (existsSync(join(candidate, "package.json"))) return realpathSync(candidate);
  return dirname(folder) === folder ? undefined : findInstalled(name, dirname(folder));
}

export function dependencyNames(json: PackageJson, field: string): string[] {
  return isRecord(json[field]) ? Object.keys(json[field]) : [];
}

/** The name that imports use for the package in this folder, which under an alias is not its own. */
export function installedName(root: string): string {
  return installedRoot(join(root, "package.json")) === root
    ? root.replace(/^.*node_modules[\\/]/, "").replace("\\", "/")
    : readPackage(root).name;
}

/** The packages that one needs or can use when it runs. */
export function runtimeDependencies(json: PackageJson): string[] {
  return ["dependencies", "optionalDependencies", "peerDependencies"].flatMap((field) => dependencyNames(json, field));
}
