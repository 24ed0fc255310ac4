import { realpathSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { isRecord } from "../../../runtime/define/shape.ts";
import { readJsonFile } from "../../../runtime/host/files/json-file.ts";
import { findUp } from "../../../runtime/host/files/paths.ts";
import { printWarning } from "../../../runtime/host/output/progress.ts";
import type { PackageJson, Project } from "./project.ts";

export interface Package {
  readonly root: string;
  readonly name: string;
  readonly json: PackageJson;
}

export function readPackage(root: string): Package {
  const json: PackageJson = readJsonFile(join(root, "package.json"), { limit: 2 ** 24 }) ?? {};
  return { root, name: json.name ?? root.slice(root.lastIndexOf(sep) + 1), json };
}

/** The folder of the installed package that a real path lies in, if it lies under node_modules. */
export function installedRoot(file: string): string | undefined {
  return /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/.][^\\/]*(?=[\\/])/.exec(file)?.[0];
}

/** Whether the package in this folder lies under node_modules. A linked package, such as a workspace's, does not. */
export function isInstalled(root: string): boolean {
  return installedRoot(root + sep) === root;
}

/** The real folder of the package that `name` means from `folder`, by Node's rules. */
export function findInstalled(name: string, folder: string): string | undefined {
  const manifest = findUp(join("node_modules", name, "package.json"), folder);
  return manifest && realpathSync(dirname(manifest));
}

export function dependencyNames(json: PackageJson, field: string): string[] {
  return isRecord(json[field]) ? Object.keys(json[field]) : [];
}

/** The name that imports use for the package in this folder. Under an npm alias, that is not the package's own name. */
export function installedName(root: string): string {
  return isInstalled(root) ? root.replace(/^.*node_modules[\\/]/, "").replace("\\", "/") : readPackage(root).name;
}

export function runtimeDependencies(json: PackageJson): string[] {
  return ["dependencies", "optionalDependencies", "peerDependencies"].flatMap((field) => dependencyNames(json, field));
}

/** Yarn's default since version 2 keeps packages in zip files, where neither Bun nor a plain Node finds them. */
export function warnOfPlugAndPlay({ root, json }: Project): void {
  const loader = findUp(".pnp.cjs", root);
  if (!loader) return;
  // The file may be another project's, or left from an earlier install.
  const names = [...dependencyNames(json, "dependencies"), ...dependencyNames(json, "devDependencies")];
  if (names.length === 0 || names.some((name) => findUp(join("node_modules", name), root))) return;
  printWarning(
    `bootline cannot read packages that Yarn installed with Plug'n'Play. Add "nodeLinker: node-modules" to ${join(dirname(loader), ".yarnrc.yml")}, and run "yarn install".`,
  );
}
