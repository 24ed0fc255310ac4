import { existsSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { findPackage, readJsonFile } from "../../host/files/json-file.ts";
import { foldersUpFrom } from "../../host/files/paths.ts";
import { isBareSpecifier, packageNameOf } from "../../text/specifiers.ts";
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
import { ModuleReader, type Reading } from "./module-analysis.ts";
import { namedDependencies } from "./named-packages.ts";
import { findNeeds, type Needs, type Surroundings } from "./runtime-files.ts";
import { SyntaxCache } from "./syntax/cache.ts";
import { type Module, reachable } from "./syntax/module.ts";
import { loadParser } from "./syntax/parse.ts";
import { FilePackages } from "./unbundled-packages.ts";

/** How an app divides into a bundle and files. A package is wholly on one side. */
export interface Survey {
  readonly graph: Graph;
  /** The modules in the bundle, each with what it does that depends on its place. */
  readonly bundled: ReadonlyMap<Module, Reading>;
  readonly needs: Needs;
  readonly inFiles: FilePackages;
  /** The folder of the package that a file belongs to. Undefined for the app's own. */
  ownerOf(file: string): string | undefined;
}

export interface SurveyRequest extends Omit<Surroundings, "workspace"> {
  readonly input: BundleInput;
  readonly entry: string;
  readonly runtime: "bun" | "node";
}

export async function surveyApp(request: SurveyRequest): Promise<Survey> {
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

  // A worker's script and a module that is loaded by a computed name lead on to more.
  const entries = new Set([entry]);
  const options = { input, target: runtime, external, isOpaque, isForced, syntaxes };
  const context = { ...request, workspace: workspaceOf(project.root) };
  for (;;) {
    const graph = await readGraph({ ...options, entries: [...entries] });
    const survey = divide(graph, [...entries], context, new ModuleReader(syntaxes));
    const { scripts, imported, required } = survey.needs;
    const found = [...scripts, ...imported, ...required].filter(
      (file) => !entries.has(file) && !file.endsWith(".json"),
    );
    if (found.length === 0) return checkSettings(survey, project);
    for (const file of found) entries.add(file);
  }
}

function divide(graph: Graph, entries: readonly string[], surroundings: Surroundings, reader: ModuleReader): Survey {
  const { project } = surroundings;
  const { unpack = [], bundle: forced = [] } = project.settings;
  const ownerOf = ownership(graph, project);
  const inFiles = new FilePackages(project, graph, ownerOf);
  const starts = entries.flatMap((file) => graph.modules.get(file) ?? []);
  const reached = reachable(starts, () => true);
  const byOwner = Map.groupBy(reached, ({ file }) => ownerOf(file));

  for (const name of unpack) {
    const imported = [...byOwner.keys()].filter((root) => root && installedName(root) === name);
    for (const root of [findInstalled(name, project.root), ...imported])
      if (root) inFiles.add(root, 'it is listed under "unpack"');
  }
  for (const [root, modules] of byOwner) {
    if (!root || inFiles.has(root)) continue;
    const used = modules.filter(({ isUsed }) => isUsed);
    const isForced = forced.includes(installedName(root));
    const obstacle = graph.refused.get(root) ?? (!isForced && used.length > 0 && reader.obstacleIn(root, used));
    if (obstacle) inFiles.add(root, obstacle);
  }

  // What a package needs from disk takes modules out of the bundle, whose own needs then no longer count.
  for (;;) {
    const known = inFiles.size;
    const stays = ({ file }: Module): boolean => !inFiles.has(ownerOf(file));
    const modules = [...reachable(starts, ({ target }) => stays(target as Module))].filter(({ isUsed }) => isUsed);
    const bundled = new Map(modules.map((module) => [module, reader.read(module)]));
    const needs = findNeeds([...bundled.values()], { ...surroundings, hasFilePackages: inFiles.size > 0 });

    const loaders = { inPackages: inFiles.size > 0, inApp: needs.importsAnything };
    for (const [root, own] of Map.groupBy(modules, ({ file }) => ownerOf(file))) {
      const owner = readPackage(root ?? project.root);
      for (const [name, reason] of namedDependencies(owner, own, root === undefined, loaders))
        inFiles.addByName(name, join(owner.root, "package.json"), reason);
    }
    for (const { name, importer } of needs.packages) inFiles.addByName(name, importer, "it is looked up at run time");
    if (inFiles.size > known) continue;
    for (const root of inFiles.roots().filter((each) => !installedRoot(each + sep))) {
      if (modules.some(({ file }) => isWithin(root, file)))
        needs.warnings.add(
          `${installedName(root)} is compiled into the bundle, and is also files, as ${inFiles.reasonFor(root)}. For one copy, build it to JavaScript.`,
        );
    }
    return { graph, bundled, needs, inFiles, ownerOf };
  }
}

/** A workspace's package counts as one if it is JavaScript, and else as a part of the app, which gets compiled. */
function ownership({ modules }: Graph, project: Project): Survey["ownerOf"] {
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

/** A name under "unpack", "bundle" or "external" has its effect, or is refused. */
function checkSettings(survey: Survey, { root, json, settings }: Project): Survey {
  const { graph, bundled, inFiles, ownerOf } = survey;
  const namesOf = (roots: Iterable<string | undefined>): string[] =>
    [...new Set(roots)].flatMap((each) => (each ? installedName(each) : []));
  for (const name of settings.unpack ?? []) {
    if (!namesOf(inFiles.roots()).includes(name))
      refuseListed("unpack", name, "it is not installed", "Install it, or correct its name.");
    const folder = findInstalled(name, root);
    if (folder && [...bundled.keys()].some(({ file }) => isWithin(folder, file)))
      refuseListed("unpack", name, "it has sources that need compiling", "Build that package to JavaScript first.");
  }
  for (const name of settings.bundle ?? []) {
    const kept = inFiles.roots().find((each) => installedName(each) === name);
    const remedy = 'Take it off the list, or list what needs it under "bundle" too.';
    if (kept) refuseListed("bundle", name, `it must be files, as ${inFiles.reasonFor(kept)}`, remedy);
    const [own, files] = [findInstalled(name, root), [...graph.modules.keys()]];
    const hint = 'To ship a package that is loaded by name, list it under "unpack".';
    if (!namesOf(files.map(ownerOf)).includes(name) && !(own && files.some((file) => isWithin(own, file))))
      refuseListed("bundle", name, "nothing imports it", hint);
  }
  const declared = [...runtimeDependencies(json), ...dependencyNames(json, "devDependencies")];
  for (const name of settings.external ?? []) {
    const isImported = graph.unresolved.some(({ specifier }) => packageNameOf(specifier) === name);
    const hint = "Correct its name, or take it off the list.";
    if (!isImported && !declared.includes(name) && !inFiles.leftOut.has(name) && !findInstalled(name, root))
      refuseListed("external", name, "nothing in the app has or wants such a package", hint);
  }
  return survey;
}
