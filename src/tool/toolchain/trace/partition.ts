import { existsSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { findPackage, readJsonFile } from "../../../runtime/host/files/json-file.ts";
import { foldersUpFrom } from "../../../runtime/host/files/paths.ts";
import { isBareSpecifier, packageNameOf } from "../../../runtime/text/specifiers.ts";
import type { BundleInput } from "../bundler/bundle.ts";
import { isWithin } from "../paths.ts";
import {
  dependencyNames,
  findInstalled,
  installedName,
  installedRoot,
  readPackage,
  runtimeDependencies,
} from "../read/packages.ts";
import type { Project } from "../read/project.ts";
import { refuseListed } from "../read/settings.ts";
import { type Graph, readGraph } from "./graph.ts";
import { namedDependencies } from "./loaded-by-name.ts";
import { ModuleAnalyser, type ModuleAnalysis } from "./module-analysis.ts";
import { findRuntimeFiles, type RuntimeFiles, type TraceContext } from "./runtime-files.ts";
import { SyntaxCache } from "./syntax/cache.ts";
import { type Module, reachable } from "./syntax/module.ts";
import { loadParser } from "./syntax/parse.ts";
import { UnbundledPackages } from "./unbundled-packages.ts";

// This folder divides an app into a bundle and files. graph.ts learns what imports what, and module-analysis.ts finds the
// packages that would notice being bundled. Those stay files, whole. runtime-files.ts then finds the files that the bundled
// modules read, start or import when they run.
//
// @vercel/nft cannot do this job. It tells which files a program reads where it lies. A bundle also needs to know which
// expression to rewrite, whether a path is read, imported or started, and where the analysis gave up. Run from the files that
// nft 1.11.23 lists, 15 of 72 apps of the corpus fail or print something else.

export interface BundlePartition {
  readonly graph: Graph;
  /** The modules in the bundle, each with its uses of its own location. */
  readonly bundled: ReadonlyMap<Module, ModuleAnalysis>;
  readonly runtimeFiles: RuntimeFiles;
  readonly unbundled: UnbundledPackages;
  /** The folder of the package that a file belongs to. Undefined for the app's own files. */
  packageOf(file: string): string | undefined;
}

interface PartitionRequest extends Omit<TraceContext, "workspace"> {
  readonly input: BundleInput;
  readonly entry: string;
  readonly runtime: "bun" | "node";
}

export async function partitionApp(request: PartitionRequest): Promise<BundlePartition> {
  const { project, input, entry, runtime } = request;
  const { unpack = [], external = [], bundle = [] } = project.settings;
  const syntaxes = new SyntaxCache(await loadParser());
  const isForced = (root: string): boolean => bundle.length > 0 && bundle.includes(installedName(root));
  // What is listed under "unpack" may be there because it cannot be bundled at all.
  const listed = unpack.flatMap((name) => findInstalled(name, project.root) ?? []);
  const isOpaque = (file: string): boolean => {
    const root = installedRoot(file);
    return root ? unpack.includes(installedName(root)) : listed.some((each) => isWithin(each, file));
  };

  // A worker's script, or a module that is loaded by a computed name, is a further entry, so the trace repeats.
  const entries = new Set([entry]);
  const options = { input, target: runtime, external, isOpaque, isForced, syntaxes };
  const context = { ...request, workspace: workspaceOf(project.root) };
  for (;;) {
    const graph = await readGraph({ ...options, entries: [...entries] });
    const partition = partitionGraph(graph, [...entries], context, new ModuleAnalyser(syntaxes));
    const { scripts, imported, required } = partition.runtimeFiles;
    const found = [...scripts, ...imported, ...required].filter(
      (file) => !entries.has(file) && !file.endsWith(".json"),
    );
    if (found.length === 0) return checkSettings(partition, project);
    for (const file of found) entries.add(file);
  }
}

function partitionGraph(
  graph: Graph,
  entries: readonly string[],
  context: TraceContext,
  analyser: ModuleAnalyser,
): BundlePartition {
  const { project } = context;
  const { unpack = [], bundle: forced = [] } = project.settings;
  const packageOf = packageLookup(graph, project);
  const unbundled = new UnbundledPackages(project, graph, packageOf);
  const starts = entries.flatMap((file) => graph.modules.get(file) ?? []);
  const reached = reachable(starts, () => true);
  const byOwner = Map.groupBy(reached, ({ file }) => packageOf(file));

  for (const name of unpack) {
    const imported = [...byOwner.keys()].filter((root) => root && installedName(root) === name);
    for (const root of [findInstalled(name, project.root), ...imported])
      if (root) unbundled.add(root, 'it is listed under "unpack"');
  }
  for (const [root, modules] of byOwner) {
    if (!root || unbundled.has(root)) continue;
    const used = modules.filter(({ isUsed }) => isUsed);
    const isForced = forced.includes(installedName(root));
    const obstacle = graph.refused.get(root) ?? (!isForced && used.length > 0 && analyser.whyUnbundlable(root, used));
    if (obstacle) unbundled.add(root, obstacle);
  }

  // Each package that becomes files takes modules out of the bundle, so this repeats until nothing changes.
  for (;;) {
    const known = unbundled.size;
    const stays = ({ file }: Module): boolean => !unbundled.has(packageOf(file));
    const modules = [...reachable(starts, ({ target }) => stays(target as Module))].filter(({ isUsed }) => isUsed);
    const bundled = new Map(modules.map((module) => [module, analyser.read(module)]));
    const runtimeFiles = findRuntimeFiles([...bundled.values()], context, unbundled.size > 0);

    const loaders = { inPackages: unbundled.size > 0, inApp: runtimeFiles.importsAnything };
    for (const [root, own] of Map.groupBy(modules, ({ file }) => packageOf(file))) {
      const owner = readPackage(root ?? project.root);
      for (const [name, reason] of namedDependencies(owner, own, root === undefined, loaders))
        unbundled.addByName(name, join(owner.root, "package.json"), reason);
    }
    for (const { name, importer } of runtimeFiles.packages)
      unbundled.addByName(name, importer, "it is looked up at run time");
    if (unbundled.size > known) continue;
    for (const root of unbundled.roots().filter((each) => !installedRoot(each + sep))) {
      if (modules.some(({ file }) => isWithin(root, file)))
        runtimeFiles.warnings.add(
          `${installedName(root)} is compiled into the bundle, and is also files, as ${unbundled.reasonFor(root)}. For one copy, build it to JavaScript.`,
        );
    }
    return { graph, bundled, runtimeFiles, unbundled, packageOf };
  }
}

/** A workspace's package counts as a package if it is JavaScript. Otherwise it is a part of the app, and gets compiled. */
function packageLookup({ modules }: Graph, project: Project): BundlePartition["packageOf"] {
  const linked = new Set<string>();
  for (const { specifier, target } of [...modules.values()].flatMap(({ imports }) => imports)) {
    if (!target || !isBareSpecifier(specifier) || installedRoot(target.file) || !existsSync(target.file)) continue;
    const found = findPackage(dirname(target.file));
    const isByName = found && `${specifier}/`.startsWith(`${found.manifest.name}/`) && specifier !== "bootline";
    if (isByName && !isWithin(found.root, project.root)) linked.add(found.root);
  }
  const compiled = [...modules.keys()].filter((file) => /\.([cm]?tsx?|jsx)$/.test(file) && !installedRoot(file));
  const roots = [...linked].filter((root) => !compiled.some((file) => isWithin(root, file)));
  return (file) => {
    const root = installedRoot(file);
    return root && !isWithin(root, project.root) ? root : roots.find((each) => isWithin(each, file));
  };
}

function workspaceOf(root: string): string {
  const isTop = (folder: string): unknown =>
    [".git", "pnpm-workspace.yaml"].some((name) => existsSync(join(folder, name))) ||
    readJsonFile(join(folder, "package.json"))?.workspaces;
  return foldersUpFrom(root).slice(0, -1).find(isTop) ?? root;
}

/** Refuses a name under "unpack", "bundle" or "external" that has no effect. */
function checkSettings(partition: BundlePartition, { root, json, settings }: Project): BundlePartition {
  const { graph, bundled, unbundled, packageOf } = partition;
  const namesOf = (roots: Iterable<string | undefined>): string[] =>
    [...new Set(roots)].flatMap((each) => (each ? installedName(each) : []));
  for (const name of settings.unpack ?? []) {
    if (!namesOf(unbundled.roots()).includes(name))
      refuseListed("unpack", name, "it is not installed", "Install it, or correct its name.");
    const folder = findInstalled(name, root);
    if (folder && [...bundled.keys()].some(({ file }) => isWithin(folder, file)))
      refuseListed("unpack", name, "it has sources that need compiling", "Build that package to JavaScript first.");
  }
  for (const name of settings.bundle ?? []) {
    const kept = unbundled.roots().find((each) => installedName(each) === name);
    const remedy = 'Take it off the list, or list what needs it under "bundle" too.';
    if (kept) refuseListed("bundle", name, `it must be files, as ${unbundled.reasonFor(kept)}`, remedy);
    const [own, files] = [findInstalled(name, root), [...graph.modules.keys()]];
    const hint = 'To ship a package that is loaded by name, list it under "unpack".';
    if (!namesOf(files.map(packageOf)).includes(name) && !(own && files.some((file) => isWithin(own, file))))
      refuseListed("bundle", name, "nothing imports it", hint);
  }
  const declared = [...runtimeDependencies(json), ...dependencyNames(json, "devDependencies")];
  for (const name of settings.external ?? []) {
    const isImported = graph.unresolved.some(({ specifier }) => packageNameOf(specifier) === name);
    const hint = "Correct its name, or take it off the list.";
    if (!isImported && !declared.includes(name) && !unbundled.leftOut.has(name) && !findInstalled(name, root))
      refuseListed("external", name, "nothing in the app has or wants such a package", hint);
  }
  return partition;
}
