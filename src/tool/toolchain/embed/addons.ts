import { readFileSync } from "node:fs";
import { isStrings } from "../../../runtime/define/shape.ts";
import { CliError } from "../../../runtime/errors.ts";
import { describeFormat, fitsTarget, readBinaryFormat } from "../binary-format.ts";
import type { PlacedPackage } from "../layout/package-layout.ts";
import type { FileTree } from "../layout/plan.ts";
import { dependencyNames } from "../read/packages.ts";
import { type BinaryTarget, nodePlatform, runsHere } from "../targets.ts";

/** A target with the version of V8's interface that its runtime has, as in `process.versions.modules`. */
export interface AddonTarget extends BinaryTarget {
  readonly abi: string | undefined;
}

const HINT =
  'Build for that target on a machine of its kind, or install the addon\'s build for it. If the target can do without the package, list it under "bootline.external".';

/** Removes the native code for other platforms. Fails if a package would be left without the addon that it needs. */
export function selectAddons(
  tree: FileTree,
  packages: readonly PlacedPackage[],
  target: AddonTarget,
): { fitted: FileTree; notes: string[] } {
  const notes: string[] = [];
  const fitted = new Map(tree);
  const innermostFirst = packages.toSorted((a, b) => b.subpath.length - a.subpath.length);
  const addons = Map.groupBy(
    [...tree.keys()].filter((path) => path.endsWith(".node")),
    (path) => innermostFirst.find(({ subpath }) => path.startsWith(`${subpath}/`)),
  );

  const mismatches = new Map<PlacedPackage | undefined, string>();
  for (const [owner, paths] of addons) {
    const reasons = paths.map((path) => mismatchOf(tree.get(path) as string, target));
    for (const [index, path] of paths.entries()) if (reasons[index]) fitted.delete(path);
    if (!reasons.every(Boolean)) continue;
    if (owner && !owner.optionalOf && doesWithout(owner, paths, tree, target))
      notes.push(`leaves out the addons of ${owner.name}, which it loads only on other systems`);
    else mismatches.set(owner, `the native addon ${paths[0]} ${reasons[0]}`);
  }
  for (const each of packages) {
    if (each.optionalOf && !declaresSupport(each, target))
      mismatches.set(each, `the package ${each.name} is for another platform`);
  }

  for (const [owner, problem] of mismatches) {
    if (!owner?.optionalOf) throw new CliError(`${problem}, so it does not fit ${target.name}`, { hint: HINT });
    // Packages such as esbuild have an optional dependency for each platform, and need the target's.
    const wanted = dependencyNames(owner.optionalOf.json, "optionalDependencies").filter((name) =>
      namesTarget(name, target),
    );
    if (wanted.length > 0 && !packages.some((each) => wanted.includes(each.name) && !mismatches.has(each))) {
      throw new CliError(
        `${problem}, and ${wanted.join(" or ")}, which ${owner.optionalOf.name} needs on ${target.name}, ${runsHere(target) ? "is not installed" : "is not in the registry"}`,
        { hint: HINT },
      );
    }
    for (const path of tree.keys()) if (path.startsWith(`${owner.subpath}/`)) fitted.delete(path);
  }
  return { fitted, notes };
}

/** Whether a package whose addons are all for other systems can work without an addon on the target. */
function doesWithout(owner: PlacedPackage, addons: readonly string[], tree: FileTree, target: AddonTarget): boolean {
  const systems = addons.map((path) => readBinaryFormat(readFileSync(tree.get(path) as string))?.os);
  if (systems.includes(target.os)) return false;
  if (!declaresSupport(owner, target)) return true;
  const names = (os: string | undefined): RegExp => new RegExp(`["'\`]${os === "windows" ? "win32" : os}["'\`]`);
  const scripts = [...tree].filter(([path]) => path.startsWith(`${owner.subpath}/`) && /\.[cm]?js$/.test(path));
  const loaders = scripts.map(([, file]) => readFileSync(file, "utf8")).filter((code) => /\.node["'`]/.test(code));
  const isGuarded = (code: string): boolean =>
    systems.some((os) => names(os).test(code)) || (/try\s*\{[^}]*\.node["'`]/.test(code) && !/\bthrow\b/.test(code));
  // A loader that names the target wants an addon there, unless its author shipped addons for several other systems.
  const isDeliberate = new Set(systems).size > 1;
  return loaders.some(isGuarded) && (isDeliberate || !loaders.some((code) => names(target.os).test(code)));
}

function mismatchOf(file: string, target: AddonTarget): string | undefined {
  const bytes = readFileSync(file);
  const format = readBinaryFormat(bytes);
  if (!fitsTarget(format, target)) return `is built for ${describeFormat(format)}`;
  if (target.os === "linux" && bytes.includes(target.musl ? "libc.so.6\0" : "libc.musl-"))
    return `is built for ${target.musl ? "glibc" : "musl"}`;
  // An addon that bypasses Node-API loads only in the version of Node that it was compiled for.
  const at = bytes.indexOf("node_register_module_v");
  const abi = at < 0 ? undefined : /\d+/.exec(bytes.toString("latin1", at, at + 28))?.[0];
  return abi && target.abi && abi !== target.abi ? `is built for Node ABI ${abi}, not ${target.abi}` : undefined;
}

export function declaresSupport({ json }: Pick<PlacedPackage, "json">, target: BinaryTarget): boolean {
  const allows = (list: unknown, value: string): boolean =>
    !isStrings(list) ||
    (!list.includes(`!${value}`) && (list.includes(value) || list.every((item) => item.startsWith("!"))));
  const libc = target.os !== "linux" || allows(json.libc, target.musl ? "musl" : "glibc");
  return allows(json.os, nodePlatform(target)) && allows(json.cpu, target.arch) && libc;
}

export function namesTarget(name: string, target: BinaryTarget): boolean {
  return (
    (name.includes(nodePlatform(target)) || name.includes(target.os)) &&
    (name.includes(target.arch) || name.includes("universal"))
  );
}
