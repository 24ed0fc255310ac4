import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { FileTree } from "./addons.ts";
import { dependencyNames, findInstalled, PackageLayout, type Placed, packageNameOf, readPackage } from "./packages.ts";
import { type Project, pathFrom } from "./project.ts";
import { moduleStandIn, relocate, standIn, WORKER_SUFFIX } from "./relocate.ts";
import { isWithin, ownerOf, type Survey } from "./survey.ts";
import { isPrivateFile, walk } from "./walk.ts";

/** The part of an app that stays files, and the changes that make the bundle use it. */
export interface UnpackPlan {
  readonly tree: FileTree;
  readonly packages: readonly Placed[];
  /** Each worker's source, by the path of its bundle in the unpacked folder. */
  readonly workers: ReadonlyMap<string, string>;
  readonly plugins: readonly Bun.BunPlugin[];
}

const STAND_IN = "bootline-stand-in";

export function planAppFiles(project: Project, survey: Survey, assets: FileTree): UnpackPlan | undefined {
  const { located, addons, unpackedPackages, unpackedModules } = survey;
  if (located.size + addons.length + unpackedPackages.size === 0) return undefined;

  // A workspace's other packages lie outside the app's folder, so the tree may have to start higher up.
  let base = project.root;
  for (const file of [...located.keys(), ...addons])
    while (!isWithin(base, file) && dirname(base) !== base) base = dirname(base);
  const placeOf = (file: string): string => pathFrom(base, file);

  const tree: FileTree = new Map(addons.map((file) => [placeOf(file), file]));
  const workers = new Map<string, string>();
  const replaced = new Map<string, string>(addons.map((file) => [file, standIn(placeOf(file))]));
  const layout = new PackageLayout();
  for (const file of located.size > 0 ? assets.values() : []) tree.set(placeOf(file), file);

  for (const [file, module] of located) {
    tree.set(`${placeOf(dirname(file)) || "."}/`, dirname(file));
    for (const reference of module.references) {
      const named = resolve(dirname(file), reference.path);
      const worker = module.workers.get(reference);
      if (worker) {
        workers.set(placeOf(named) + WORKER_SUFFIX, worker);
      } else if (reference.isModule && !reference.path.startsWith(".")) {
        const root = findInstalled(packageNameOf(reference.path), dirname(file));
        if (root) layout.add(packageNameOf(reference.path), root);
      } else if (isWithin(base, named) && !isWithin(named, file)) {
        for (const each of filesAt(named, reference.isModule)) tree.set(placeOf(each), each);
      }
    }
    replaced.set(file, relocate(module.code, placeOf(file), module.uses, [...module.workers.keys()]));
  }

  // A package for one platform is imported by name, among its siblings, but only the target's has to fit.
  const users = [...survey.packages].map(readPackage);
  const placePackage = (root: string): [string, string] => {
    const optionalOf = users.find(({ json }) =>
      dependencyNames(json, "optionalDependencies").includes(installedName(root)),
    );
    return [root, layout.add(installedName(root), root, "", optionalOf).place];
  };
  const places = new Map([...unpackedPackages].map(placePackage));
  for (const [file, isEsModule] of unpackedModules) {
    const root = ownerOf(file, project) as string;
    const place = `${places.get(root)}/${pathFrom(root, file)}`;
    replaced.set(file, isEsModule ? moduleStandIn(`${STAND_IN}:${place}`) : standIn(place));
  }
  const packages = layout.complete();
  addPackageFiles(tree, packages);
  return { tree, packages, workers, plugins: [replacing(replaced)] };
}

export function addPackageFiles(tree: FileTree, packages: readonly Placed[]): void {
  for (const { root, place } of packages) {
    // A linked package is somebody's working folder, with their secrets in it.
    const isLinked = !/[\\/]node_modules[\\/]/.test(root);
    const keep = (path: string): boolean => path !== "node_modules/" && !(isLinked && isPrivateFile(path));
    for (const path of walk(root, keep)) tree.set(`${place}/${path}`, join(root, path));
  }
}

function installedName(root: string): string {
  return root.replace(/^.*node_modules[\\/]/, "").replace("\\", "/");
}

function filesAt(path: string, isModule: boolean): string[] {
  const found = (isModule ? ["", ".js", ".json", ".node"] : [""]).map((suffix) => path + suffix).find(existsSync);
  if (!found || isPrivateFile(found.replaceAll("\\", "/"))) return [];
  if (statSync(found).isFile()) return [found];
  const files = walk(found, (each) => !isPrivateFile(each) && !each.endsWith("node_modules/"));
  return files.filter((each) => !each.endsWith("/")).map((each) => join(found, each));
}

function replacing(replaced: ReadonlyMap<string, string>): Bun.BunPlugin {
  return {
    name: "unpacked files",
    setup(builder) {
      builder.onResolve({ filter: new RegExp(`^${STAND_IN}:`) }, ({ path }) => ({
        path: `${path.slice(STAND_IN.length + 1)}.cjs`,
        namespace: STAND_IN,
      }));
      builder.onLoad({ filter: /./, namespace: STAND_IN }, ({ path }) => ({
        contents: standIn(path.slice(0, -".cjs".length)),
        loader: "js",
      }));
      builder.onLoad({ filter: /\.([cm]?[jt]sx?|node)$/ }, ({ path, loader }) => {
        const contents = replaced.get(path);
        return contents === undefined ? undefined : { contents, loader: path.endsWith(".node") ? "js" : loader };
      });
    },
  };
}
