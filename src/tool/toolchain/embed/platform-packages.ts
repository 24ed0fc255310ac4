import { existsSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { isRecord } from "../../../runtime/define/shape.ts";
import { CliError } from "../../../runtime/errors.ts";
import { satisfies, valid, validRange } from "../../../runtime/vendor/semver.ts";
import { fetchWholePackage, NotInRegistry } from "../download/registry.ts";
import type { PlacedPackage } from "../layout/package-layout.ts";
import { addPackageFiles, type UnpackPlan } from "../layout/plan.ts";
import type { PreparedApp } from "../prepare/prepared-app.ts";
import { findLockfiles, type LockedPackage, type Lockfile, splitSpec } from "../read/lockfile.ts";
import { dependencyNames, findInstalled, readPackage } from "../read/packages.ts";
import { type BinaryTarget, runsHere } from "../targets.ts";
import { declaresSupport, namesTarget } from "./addons.ts";

// A package with native code usually has an optional dependency for each platform, and a package manager installs only
// this machine's. For another target, the build fetches what that platform's install would have, into bootline's cache.

type Locked = LockedPackage & { readonly lockfile?: string };

const NO_HASH_HINT =
  'Install it yourself: Yarn and pnpm do so with the setting "supportedArchitectures", and npm records the hash in a new lockfile. Or build on a machine of that kind.';

export async function withPlatformPackages(
  plan: UnpackPlan,
  target: BinaryTarget,
  { project, toolchain, warn }: PreparedApp,
): Promise<Pick<UnpackPlan, "tree" | "packages">> {
  // A native build gets what is installed, exactly as the source does.
  if (runsHere(target)) return plan;
  let lockfiles: Lockfile[] | undefined;
  const packages = [...plan.packages];
  const occupants = new Map([...plan.links, ...packages.map(({ subpath, root }) => [subpath, root] as const)]);

  // The list grows as it is walked, since a platform's package may have dependencies of its own.
  for (const [index, owner] of packages.entries()) {
    const isFetched = index >= plan.packages.length;
    if (!declaresSupport(owner, target)) continue;
    for (const { name, range, isOptional } of dependenciesOf(owner, isFetched)) {
      if (project.settings.external?.includes(name) || (!isFetched && findInstalled(name, owner.root))) continue;
      lockfiles ??= findLockfiles(project.root);
      const locked = lockedVersion(name, range, owner, lockfiles);
      if (!locked || (isOptional && !isForTarget(name, locked, target))) continue;
      // Without a hash, a stranger's package of the same name on another registry would be taken for the project's.
      if (!locked.integrity) {
        const problem = `${name} is not fetched for ${target.name}, because ${locked.lockfile ? `${locked.lockfile} has no hash for it` : "no lockfile has it"}`;
        if (!isOptional || namesTarget(name, target)) throw new CliError(problem, { hint: NO_HASH_HINT });
        warn([`${problem}. ${owner.name} lists it as optional.`]);
        continue;
      }

      const config = [project.root, ...lockfiles.map(({ file }) => dirname(file))].find(hasNpmrc) ?? project.root;
      const fetched = await fetchWholePackage(locked, config, toolchain).catch((error: unknown) => {
        // selectAddons names the package if the target cannot do without it.
        if (!(error instanceof NotInRegistry && isOptional)) throw error;
      });
      if (!fetched) continue;
      checkIntegrity(locked, fetched.integrity);
      // The package goes beside its owner, as in an install, because a library such as libvips is found by a relative path.
      const beside = posix.join(owner.subpath.replace(/(@[^/]+\/)?[^/]+$/, ""), name);
      if (occupants.get(beside) === fetched.root) continue;
      const subpath = occupants.has(beside) ? `${owner.subpath}/node_modules/${name}` : beside;
      occupants.set(subpath, fetched.root);
      packages.push({
        ...readPackage(fetched.root),
        name,
        subpath,
        importer: owner,
        optionalOf: isOptional ? owner : undefined,
      });
    }
  }
  const tree = new Map(plan.tree);
  await addPackageFiles(tree, packages.slice(plan.packages.length));
  return { tree, packages };
}

function dependenciesOf(
  { json }: PlacedPackage,
  withRequired: boolean,
): { name: string; range: string; isOptional: boolean }[] {
  const optional = dependencyNames(json, "optionalDependencies");
  const fields = [withRequired && json.dependencies, json.optionalDependencies].filter(isRecord);
  return Object.entries(Object.assign({}, ...fields)).map(([name, range]) => ({
    name,
    range: String(range),
    isOptional: optional.includes(name),
  }));
}

/** Undefined for a dependency that is not from the registry. */
function lockedVersion(
  alias: string,
  spec: string,
  owner: PlacedPackage,
  lockfiles: readonly Lockfile[],
): Locked | undefined {
  const { name, version: range } = spec.startsWith("npm:") ? splitSpec(spec.slice(4)) : { name: alias, version: spec };
  if (validRange(range) === null) return undefined;
  for (const { file, packages } of lockfiles) {
    const versions = packages.filter((each) => each.name === name && valid(each.version));
    const fitting = versions.filter(({ version }) => satisfies(version, range));
    // An override may have locked a version outside the range.
    const isOverridden = versions.length === 1 && packages.some((each) => isSamePackage(each, owner));
    const found = fitting.find(({ version }) => version === owner.json.version) ?? fitting.at(-1);
    if (found || isOverridden) return { ...(found ?? (versions[0] as LockedPackage)), lockfile: file };
  }
  return { name, version: range };
}

function isSamePackage({ name, version }: LockedPackage, owner: PlacedPackage): boolean {
  return name === owner.name && version === owner.json.version;
}

/** Goes by the package's name where the lockfile does not say. npm's lockfile often has no `libc`. */
function isForTarget(name: string, locked: LockedPackage, target: BinaryTarget): boolean {
  const isOtherLibc = target.os === "linux" && (target.musl ? /gnu|glibc/ : /musl/).test(name);
  const isDeclared = locked.os !== undefined || locked.cpu !== undefined;
  return !isOtherLibc && (isDeclared ? declaresSupport({ json: { ...locked } }, target) : namesTarget(name, target));
}

function checkIntegrity({ name, version, integrity, lockfile }: Locked, actual: string): void {
  const algorithm = actual.slice(0, actual.indexOf("-") + 1);
  const expected = integrity?.split(/\s+/).filter((hash) => hash.startsWith(algorithm)) ?? [];
  if (expected.includes(actual)) return;
  throw new CliError(`the registry's ${name} ${version} is not the one that ${lockfile} records`, {
    hint: `Its hash is ${actual}, and the lockfile has ${expected[0] ?? integrity}. Check which registry your .npmrc names.`,
  });
}

function hasNpmrc(folder: string): boolean {
  return existsSync(join(folder, ".npmrc"));
}
