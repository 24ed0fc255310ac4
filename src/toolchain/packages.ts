import { existsSync, realpathSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { CliError } from "../define/cli-error.ts";
import { isRecord } from "../define/shape.ts";
import { readJsonFile } from "../host/json-file.ts";
import type { PackageJson } from "./project.ts";

const DEEPEST_NESTING = 20;

interface Package {
  /** Its real folder. */
  readonly root: string;
  readonly name: string;
  readonly json: PackageJson;
}

/** A package at its place in the unpacked folder. */
export interface Placed extends Package {
  /** Such as "node_modules/a/node_modules/b". */
  readonly place: string;
  /** The package that has it as an optional dependency, unless another needs it. */
  optionalOf?: Package | undefined;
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

export function packageNameOf(specifier: string): string {
  return specifier
    .split("/")
    .slice(0, specifier.startsWith("@") ? 2 : 1)
    .join("/");
}

export function dependencyNames(json: PackageJson, field: string): string[] {
  return isRecord(json[field]) ? Object.keys(json[field]) : [];
}

/**
 * Lays packages and all that they depend on out as node_modules folders with no links, however they were installed.
 * `undeclared` gives the packages that one imports without listing them.
 */
export class PackageLayout {
  readonly placed = new Map<string, Placed>();
  readonly #undeclared: (root: string) => Iterable<string>;
  readonly #queue: Placed[] = [];

  constructor(undeclared: (root: string) => Iterable<string> = () => []) {
    this.#undeclared = undeclared;
  }

  /** Places the package at `root` so that `name` finds it from the place `from`. */
  add(name: string, root: string, from = "", optionalOf?: Package): Placed {
    const visible = visiblePlaces(name, from)
      .map((place) => this.placed.get(place))
      .find(Boolean);
    if (visible?.root === root) return Object.assign(visible, { optionalOf: optionalOf && visible.optionalOf });
    const place = visible ? `${from && `${from}/`}node_modules/${name}` : `node_modules/${name}`;
    // Two versions that the bundle itself imports: the second gets a corner of its own.
    if (this.placed.has(place)) return this.add(name, root, `.versions/${this.placed.size}`, optionalOf);
    if (place.split("node_modules/").length > DEEPEST_NESTING)
      throw new CliError(`the dependencies of ${name} form a cycle of conflicting versions`);
    const placed = { ...readPackage(root), place, optionalOf };
    this.placed.set(place, placed);
    this.#queue.push(placed);
    return placed;
  }

  /** Adds the dependencies of `owner`, which lies at `from`. */
  addDependencies(owner: Package, from: string): void {
    const optional = dependencyNames(owner.json, "optionalDependencies");
    const needed = dependencyNames(owner.json, "dependencies").filter((name) => !optional.includes(name));
    for (const name of new Set([
      ...needed,
      ...optional,
      ...dependencyNames(owner.json, "peerDependencies"),
      ...this.#undeclared(owner.root),
    ])) {
      const root = findInstalled(name, owner.root);
      if (root) this.add(name, root, from, optional.includes(name) ? owner : undefined);
      else if (needed.includes(name))
        throw new CliError(`${owner.name} depends on ${name}, which is not installed`, {
          hint: "Install the package's dependencies first.",
        });
    }
  }

  /** Breadth first, so that a package's own folder is settled before anything inside it looks upwards. */
  complete(): Placed[] {
    for (let next = this.#queue.shift(); next; next = this.#queue.shift()) this.addDependencies(next, next.place);
    return [...this.placed.values()];
  }
}

function visiblePlaces(name: string, from: string): string[] {
  const parts = from.split("/").filter(Boolean);
  const folders = parts.map((_, index) => `${parts.slice(0, parts.length - index).join("/")}/`);
  return [...folders, ""].map((folder) => `${folder}node_modules/${name}`);
}
