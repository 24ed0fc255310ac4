import { CliError } from "../../errors.ts";
import { dependencyNames, findInstalled, type Package, readPackage, runtimeDependencies } from "../read/packages.ts";

/** A package at its place in the unpacked folder. */
export interface Placed extends Package {
  /** Such as "node_modules/a/node_modules/b". */
  readonly place: string;
  /** The package that brought it along. */
  readonly importer: Package | undefined;
  /** The package that has it as an optional dependency, unless another needs it. */
  optionalOf?: Package;
}

interface LayoutRules {
  /** The packages that one imports without listing them. */
  undeclared(root: string): Iterable<string>;
  /** Whether a dependency is to be left out. */
  isExternal(name: string): boolean;
  /** Whether the program can do without a dependency that is not installed. */
  mayBeAbsent?(name: string): boolean;
  /** The folder whose own node_modules is the model for the top one. */
  readonly top: string;
}

/** Lays packages and all that they depend on out as node_modules folders, each once, however they were installed. */
export class PackageLayout {
  /** The packages that are there whole, by their real folders. */
  readonly packages = new Map<string, Placed>();
  /** Further places of a package that cannot lie where all its importers see it, each with its real place. */
  readonly links = new Map<string, string>();
  readonly #rules: LayoutRules;
  readonly #occupants = new Map<string, string>();
  readonly #places = new Map<string, string>();
  readonly #queue: Placed[] = [];

  constructor(rules: LayoutRules) {
    this.#rules = rules;
  }

  /** Gives the package at `root` a place, such that `name` finds it from the place `from`. None of its files goes there yet. */
  reserve(name: string, root: string, from?: string): string {
    const real = this.#places.get(root);
    if (real && from === undefined) return real;
    const visible = visiblePlaces(name, from ?? "").find((place) => this.#occupants.has(place));
    if (real && visible && this.#occupants.get(visible) === root) return real;
    const isTopTaken = visible !== undefined || (findInstalled(name, this.#rules.top) ?? root) !== root;
    const corner = from || `node_modules/.versions/${this.#occupants.size}`;
    const place = isTopTaken ? `${corner}/node_modules/${name}` : `node_modules/${name}`;
    this.#occupants.set(place, root);
    if (real) this.links.set(place, real);
    else this.#places.set(root, place);
    return real ?? place;
  }

  /** Places the whole package, and all that it depends on. */
  add(name: string, root: string, from?: string, optionalOf?: Package): Placed {
    const placed = this.#enqueue(name, root, from, undefined, optionalOf);
    // Breadth first, so that a package's own folder is settled before anything inside it looks upwards.
    for (let next = this.#queue.shift(); next; next = this.#queue.shift()) this.#addDependencies(next);
    return placed;
  }

  #enqueue(name: string, root: string, from: string | undefined, importer?: Package, optionalOf?: Package): Placed {
    const place = this.reserve(name, root, from);
    const known = this.packages.get(root);
    if (known) return Object.assign(known, { optionalOf: optionalOf && known.optionalOf });
    const placed = { ...readPackage(root), place, importer, optionalOf };
    this.packages.set(root, placed);
    this.#queue.push(placed);
    return placed;
  }

  #addDependencies(owner: Placed): void {
    const optional = dependencyNames(owner.json, "optionalDependencies");
    const needed = dependencyNames(owner.json, "dependencies").filter((name) => !optional.includes(name));
    for (const name of new Set([...runtimeDependencies(owner.json), ...this.#rules.undeclared(owner.root)])) {
      if (this.#rules.isExternal(name)) continue;
      const root = findInstalled(name, owner.root);
      if (root) this.#enqueue(name, root, owner.place, owner, optional.includes(name) ? owner : undefined);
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
