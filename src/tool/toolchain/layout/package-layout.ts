import { CliError } from "../../../runtime/errors.ts";
import { dependencyNames, findInstalled, type Package, readPackage, runtimeDependencies } from "../read/packages.ts";

export interface PlacedPackage extends Package {
  /** Such as "node_modules/a/node_modules/b". */
  readonly subpath: string;
  /** The package that depends on this one. */
  readonly importer: Package | undefined;
  /** The package that has this one as an optional dependency, unless another package needs it. */
  optionalOf?: Package;
}

interface LayoutRules {
  /** The packages that the package at `root` imports without declaring them. */
  undeclared(root: string): Iterable<string>;
  isExternal(name: string): boolean;
  /** Whether the program can do without a dependency that is not installed. */
  mayBeAbsent?(name: string): boolean;
  /** If given, any other package counts as not installed. */
  readonly only?: ReadonlySet<string> | undefined;
  /** The folder whose node_modules is the model for the top node_modules. */
  readonly top: string;
}

/**
 * Lays out packages and all their dependencies as node_modules folders. Each package is there once, whatever installed it.
 */
export class PackageLayout {
  /** The packages whose files are all included, by their real folders. */
  readonly packages = new Map<string, PlacedPackage>();
  /** Links for a package that cannot lie where all of its importers see it: the real subpath, by the link's subpath. */
  readonly links = new Map<string, string>();
  readonly #rules: LayoutRules;
  readonly #occupants = new Map<string, string>();
  readonly #places = new Map<string, string>();
  readonly #queue: PlacedPackage[] = [];

  constructor(rules: LayoutRules) {
    this.#rules = rules;
  }

  /** Gives the package at `root` a subpath at which `name` finds it from the subpath `from`. No file goes there yet. */
  reserve(name: string, root: string, from?: string): string {
    const real = this.#places.get(root);
    if (real && from === undefined) return real;
    const visible = visiblePlaces(name, from ?? "").find((subpath) => this.#occupants.has(subpath));
    if (real && visible && this.#occupants.get(visible) === root) return real;
    const isTopTaken = visible !== undefined || (findInstalled(name, this.#rules.top) ?? root) !== root;
    const corner = from || `node_modules/.versions/${this.#occupants.size}`;
    const subpath = isTopTaken ? `${corner}/node_modules/${name}` : `node_modules/${name}`;
    this.#occupants.set(subpath, root);
    if (real) this.links.set(subpath, real);
    else this.#places.set(root, subpath);
    return real ?? subpath;
  }

  add(name: string, root: string, from?: string, optionalOf?: Package): PlacedPackage {
    const placed = this.#enqueue(name, root, from, undefined, optionalOf);
    // The walk is breadth first, so that a package's own node_modules is settled before anything inside it looks upwards.
    for (let next = this.#queue.shift(); next; next = this.#queue.shift()) this.#addDependencies(next);
    return placed;
  }

  #enqueue(
    name: string,
    root: string,
    from: string | undefined,
    importer?: Package,
    optionalOf?: Package,
  ): PlacedPackage {
    const subpath = this.reserve(name, root, from);
    const known = this.packages.get(root);
    if (known) return Object.assign(known, { optionalOf: optionalOf && known.optionalOf });
    const placed = { ...readPackage(root), subpath, importer, optionalOf };
    this.packages.set(root, placed);
    this.#queue.push(placed);
    return placed;
  }

  #addDependencies(owner: PlacedPackage): void {
    const optional = dependencyNames(owner.json, "optionalDependencies");
    const needed = dependencyNames(owner.json, "dependencies").filter((name) => !optional.includes(name));
    for (const name of new Set([...runtimeDependencies(owner.json), ...this.#rules.undeclared(owner.root)])) {
      if (this.#rules.isExternal(name)) continue;
      const root = findInstalled(name, owner.root);
      if (root && this.#rules.only?.has(root) === false) continue;
      if (root) this.#enqueue(name, root, owner.subpath, owner, optional.includes(name) ? owner : undefined);
      else if (needed.includes(name) && !this.#rules.mayBeAbsent?.(name))
        throw new CliError(`${owner.name} depends on ${name}, which is not installed`, {
          hint: 'Install the package\'s dependencies first. To leave it out, list it under "bootline.external".',
        });
    }
  }
}

function visiblePlaces(name: string, from: string): string[] {
  const parts = from.split("/").filter(Boolean);
  const folders = parts.map((_, index) => `${parts.slice(0, parts.length - index).join("/")}/`);
  return [...folders, ""].map((folder) => `${folder}node_modules/${name}`);
}
