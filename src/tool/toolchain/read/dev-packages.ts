import { isRecord } from "../../../runtime/define/shape.ts";
import { dependencyNames, findInstalled, isInstalled, readPackage, runtimeDependencies } from "./packages.ts";
import type { PackageJson, Project } from "./project.ts";
import { workspaceOf } from "./workspace.ts";

/**
 * The real folders of the packages that a user of npm would get with this CLI. Whatever else lies in its checkout is there for
 * development. Undefined if the project is no such checkout.
 */
export function productionPackages({ root, json, settings }: Project): Set<string> | undefined {
  if (isInstalled(root) || (dependencyNames(json, "devDependencies").length === 0 && !workspaceOf(root)))
    return undefined;
  const listed = (settings.unpack ?? []).flatMap((name) => findInstalled(name, root) ?? []);
  const folders = new Set([root, ...listed]);
  for (const folder of folders) {
    const manifest = readPackage(folder).json;
    for (const name of runtimeDependencies(manifest)) {
      const found = !isOptionalPeer(manifest, name) && findInstalled(name, folder);
      if (found) folders.add(found);
    }
  }
  return folders;
}

function isOptionalPeer(json: PackageJson, name: string): boolean {
  const meta = isRecord(json.peerDependenciesMeta) ? json.peerDependenciesMeta[name] : undefined;
  const isDependency = ["dependencies", "optionalDependencies"].some((field) =>
    dependencyNames(json, field).includes(name),
  );
  return isRecord(meta) && meta.optional === true && !isDependency;
}
