import { dirname, join } from "node:path";
import { resolveInstalled } from "../../../runtime/host/bun-compat/replaced-packages.ts";
import { packageNameOf, SCRIPT_FILE } from "../../../runtime/text/specifiers.ts";
import { isWithin } from "../paths.ts";
import {
  dependencyNames,
  findInstalled,
  installedName,
  type Package,
  readPackage,
  runtimeDependencies,
} from "../read/packages.ts";
import type { Project } from "../read/project.ts";
import { importsOf } from "./disk-imports.ts";
import type { Graph } from "./graph.ts";
import type { Module } from "./syntax/module.ts";

/** A package that the bundle itself needs as files. */
interface UnbundledPackage {
  readonly root: string;
  readonly reason: string;
  /** How the package is looked up at run time, if it is not imported by a fixed name. */
  readonly lookup?: { readonly name: string; readonly importer: string };
}

/** The packages that stay files. Every package that they import stays files too, so that no module exists twice. */
export class UnbundledPackages {
  readonly requested: UnbundledPackage[] = [];
  /** The external packages that would otherwise stay files. */
  readonly leftOut = new Set<string>();
  readonly #reasons = new Map<string, string>();
  readonly #imported = new Map<string | undefined, Set<string>>();
  readonly #users: Package[];
  readonly #project: Project;
  readonly #modules: ReadonlyMap<string | undefined, readonly Module[]>;

  constructor(project: Project, graph: Graph, packageOf: (file: string) => string | undefined) {
    this.#project = project;
    this.#modules = Map.groupBy(graph.modules.values(), ({ file }) => packageOf(file));
    for (const [root, modules] of this.#modules) {
      const edges = modules.flatMap(({ imports }) => imports).filter(({ target }) => target);
      this.#imported.set(root, new Set(edges.map(({ specifier }) => packageNameOf(specifier)).filter(isPackageName)));
    }
    this.#users = [...this.#imported.keys()].map((root) => readPackage(root ?? project.root));
  }

  get size(): number {
    return this.#reasons.size;
  }

  has(root: string | undefined): boolean {
    return root !== undefined && this.#reasons.has(root);
  }

  roots(): string[] {
    return [...this.#reasons.keys()];
  }

  reasonFor(root: string): string | undefined {
    return this.#reasons.get(root);
  }

  /** The packages that the package at `root` imports, whether it declares them or not. */
  packagesImportedBy(root: string): Iterable<string> {
    return this.#imported.get(root) ?? [];
  }

  /** The package that has this one as an optional dependency. Targets that this one does not support may then do without it. */
  optionalOf(root: string): Package | undefined {
    return this.#users.find(({ json }) => dependencyNames(json, "optionalDependencies").includes(installedName(root)));
  }

  add(root: string, reason: string): void {
    this.requested.push({ root, reason });
    this.#addWithDependencies(root, reason);
  }

  addByName(name: string, importer: string, reason: string): void {
    const root = this.#find(name, dirname(importer));
    if (!root || this.requested.some(({ lookup }) => lookup?.name === name && lookup.importer === importer)) return;
    this.requested.push({ root, reason, lookup: { name, importer } });
    this.#addWithDependencies(root, reason);
  }

  #find(name: string, folder: string): string | undefined {
    // Code on disk gets the bundle's own bootline.
    if (name === "bootline") return undefined;
    if (!this.#project.settings.external?.includes(name)) return findInstalled(name, folder);
    this.leftOut.add(name);
    return undefined;
  }

  #addWithDependencies(root: string, reason: string): void {
    if (this.#reasons.has(root) || isWithin(root, this.#project.root)) return;
    this.#reasons.set(root, reason);
    const { name, json } = readPackage(root);
    this.#imported.set(root, new Set([...this.packagesImportedBy(root), ...this.#unseenImports(root, name)]));
    for (const dependency of new Set([...runtimeDependencies(json), ...this.packagesImportedBy(root)])) {
      const folder = this.#find(dependency, root);
      if (folder) this.#addWithDependencies(folder, `${name}, which is kept as files, needs it`);
    }
  }

  /** The packages that this one imports, read from disk, for a package whose imports the trial bundle did not follow. */
  #unseenImports(root: string, name: string): string[] {
    if (this.#imported.get(root)?.size) return [];
    const files = new Set(this.#modules.get(root)?.map(({ file }) => file));
    const main = resolveInstalled(name, join(root, "package.json"));
    if (main) files.add(main);
    const names: string[] = [];
    for (const script of files) {
      for (const { specifier, file } of (SCRIPT_FILE.test(script) && importsOf(script)) || []) {
        if (isPackageName(specifier)) names.push(packageNameOf(specifier));
        else if (file) files.add(file);
      }
    }
    return names;
  }
}

function isPackageName(specifier: string): boolean {
  return /^[@\w][^:]*$/.test(specifier);
}
