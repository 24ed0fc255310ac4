import { existsSync } from "node:fs";
import { dirname, isAbsolute, posix, resolve, sep } from "node:path";
import type { Node } from "@babel/types";
import { isWithin, pathFrom } from "../paths.ts";
import { findInstalled, installedName, installedRoot } from "../read/packages.ts";
import type { Project } from "../read/project.ts";
import { isToolLitter } from "../read/secret-files.ts";
import { closureOf } from "./disk-imports.ts";
import { isAnyPackage, type ModuleAnalysis, packageNamedBy } from "./module-analysis.ts";
import { COMPUTED, calleeName } from "./paths/evaluate.ts";
import type { PathReference } from "./paths/flow.ts";
import { known, SCRIPT_OPTION, STARTS } from "./paths/known-libraries.ts";
import { dataBeside, fileAt, filesFor, fixedPart, isUnbounded, withIncluded } from "./paths/matching-files.ts";
import { isScript, type Module } from "./syntax/module.ts";
import { keyOf, literalOf } from "./syntax/parse.ts";

export interface RuntimeFiles {
  /** Files to put on disk as they are. */
  readonly files: Set<string>;
  /** The files that may be loaded from disk as code. */
  readonly diskScripts: Set<string>;
  /** Scripts for another thread or process, each of which gets a bundle of its own. */
  readonly scripts: Set<string>;
  /** The expressions that give the path of such a script. */
  readonly starts: PathReference[];
  /** Modules that are loaded by a computed name, and so join the bundle under their paths. */
  readonly imported: Set<string>;
  readonly required: Set<string>;
  /** Packages that must be found from the importer's location. */
  readonly packages: { readonly name: string; readonly importer: string }[];
  /** Some module imports a name that could be anything. */
  readonly importsAnything: boolean;
  readonly warnings: Set<string>;
}

export interface TraceContext {
  readonly project: Project;
  readonly assets: readonly string[];
  readonly outputs: readonly string[];
  /** The top of the repository or workspace. Nothing above it is embedded. */
  readonly workspace: string;
}

interface Search extends TraceContext {
  readonly found: RuntimeFiles;
  readonly bundled: ReadonlySet<string>;
  /** Some package stays files, and so could load a script from disk. */
  readonly hasUnbundled: boolean;
}

export function findRuntimeFiles(
  analyses: readonly ModuleAnalysis[],
  context: TraceContext,
  hasUnbundled: boolean,
): RuntimeFiles {
  const references = analyses.flatMap((analysis) => analysis.references);
  const found: RuntimeFiles = {
    files: new Set(),
    diskScripts: new Set(),
    scripts: new Set(),
    starts: [],
    imported: new Set(),
    required: new Set(),
    packages: [],
    importsAnything: references.some(({ text }) => isAnyPackage(text)),
    warnings: new Set(),
  };
  const search = { ...context, found, hasUnbundled, bundled: new Set(analyses.map(({ module }) => module.file)) };
  for (const reference of references) {
    const { text, origin, purpose } = reference;
    const name = packageNamedBy(text);
    if (isAbsolute(text) && !text.startsWith(`/${COMPUTED}`)) addPath(search, reference);
    else if (name && findInstalled(name, dirname(origin.file))) found.packages.push({ name, importer: origin.file });
    else if (isAnyPackage(text) || text.startsWith("#")) {
      const own = context.assets.filter(isScript);
      addModules(found, own, purpose === "import" ? "import" : "require");
      const { unpack = [], external = [] } = context.project.settings;
      if (own.length + unpack.length + external.length === 0) warn(search, reference, CANNOT_TELL_MODULE);
    }
  }
  for (const { module, hazard } of analyses) {
    const problem = hazard && `this ${hazard.what}, so it may work differently in a bundle. ${hazardRemedy(module)}`;
    if (problem) warn(search, { module, node: hazard.node }, problem);
    for (const node of installedRoot(module.file) ? [] : unanchoredScripts(module)) {
      const remedy = `Write new URL("${literalOf(node)}", import.meta.url).`;
      warn(search, { module, node }, `"${literalOf(node)}" will not be found from a bundle. ${remedy}`);
    }
  }
  return found;
}

function warn({ found, project }: Search, { module, node }: { module: Module; node?: Node }, text: string): void {
  found.warnings.add(`${pathFrom(project.root, module.file)}:${node?.loc?.start.line ?? 1}: ${text}`);
}

/** Decides whether what an absolute path leads to may be embedded at all. */
function addPath(search: Search, reference: PathReference): void {
  const { project, assets, workspace, found } = search;
  const { text, purpose, origin } = reference;
  const fixed = fixedPart(text);
  const inPackage = installedRoot(fixed + sep);
  if (inPackage && inPackage !== installedRoot(origin.file)) {
    found.packages.push({ name: installedName(inPackage), importer: origin.file });
  } else if (!inPackage && /[\\/]node_modules([\\/]|$)/.test(fixed)) {
    if (!project.settings.unpack?.length) warn(search, reference, CANNOT_TELL_PACKAGE);
  } else if (text.split("/").some(isToolLitter) || (!isWithin(workspace, fixed) && !inPackage)) {
    const problem = `${pathFrom(project.root, fixed)} is no part of the project's source, so it is not embedded. If the app needs it, list a copy under "bootline.assets".`;
    if (fileAt(text, false) && !assets.includes(fixed)) warn(search, reference, problem);
    else if ((isUnbounded(text) || text.includes(COMPUTED)) && assets.length === 0)
      warn(search, reference, CANNOT_TELL);
  } else if (isUnbounded(text) && isWithin(fixed, project.root)) {
    if (assets.length === 0) warn(search, reference, CANNOT_TELL);
    if (purpose === "import" || purpose === "require") addModules(found, assets, purpose);
  } else addMatchingFiles(search, reference, inPackage);
}

function addMatchingFiles(search: Search, reference: PathReference, inPackage: string | undefined): void {
  const { project, assets, outputs, workspace, found } = search;
  const { text, purpose, origin } = reference;
  const single = fileAt(text, purpose !== "read");
  // The project's top folder holds much that is not the app's, so there a computed part stands for one name only.
  const isAtTop = isWithin(fixedPart(text), project.root);
  const fits = (file: string): boolean =>
    !isAtTop || file.split(/[\\/]/).length === posix.normalize(text).split("/").length;
  const matches = filesFor(text, purpose !== "read", outputs).filter(fits);
  // Credentials and local settings lie there too, so only code and what the author has listed is taken.
  const isCode = (file: string): boolean => purpose !== "read" && isScript(file);
  const files = matches.filter((file) => !isAtTop || assets.includes(file) || isCode(file));
  if (files.length < matches.length && !matches.some((file) => assets.includes(file))) {
    const list = matches.filter((file) => !files.includes(file)).map((file) => pathFrom(project.root, file));
    const remedy = 'List those that the app needs under "bootline.assets".';
    warn(search, reference, `this path could lead to ${list.join(", ")}, which the build does not embed. ${remedy}`);
  }
  // A test file that only happens to match would bring its whole runner along.
  const code = files.filter((file) => single || !/\.(test|spec)\.\w+$/.test(file));
  if (purpose === "import" || purpose === "require") return void addModules(found, code, purpose);

  const dataFile = single && !isScript(single) ? single : undefined;
  for (const file of dataFile && purpose === "unknown" ? withIncluded(dataFile) : files)
    if (isWithin(inPackage ?? workspace, file)) found.files.add(file);
  // Nobody can tell a package's author to list its files, so the build errs on the side of embedding.
  if (inPackage && dataFile && dirname(dataFile) !== inPackage && purpose !== "read")
    for (const file of dataBeside(dataFile)) found.files.add(file);
  // A module's own folder holds the sources of the bundle, which nobody means to load again.
  const isOwnFolder = isUnbounded(text) && isWithin(fixedPart(text), origin.file);
  if (purpose === "read" || purpose === "resolve" || isOwnFolder) return;
  const isStarted = purpose === "start" && (single !== undefined || text.includes(COMPUTED));
  for (const script of code.filter(isScript)) {
    const isOwnFile = script === origin.file;
    if (isStarted ? single || closureOf(script).isWhole : single && !isOwnFile && needsCompiler(script)) {
      found.scripts.add(script);
      found.starts.push(reference);
    } else if (!isOwnFile) addDiskScript(search, reference, script);
  }
}

/** Adds a script that other code may load from disk, or may only read as text. */
function addDiskScript(search: Search, reference: PathReference, script: string): void {
  const { project, found } = search;
  const { files, packages, runsAsWritten, isWhole, needsBuild } = closureOf(script);
  if (!runsAsWritten && isWhole && found.importsAnything) return void found.imported.add(script);
  if (!isWhole && /[jt]sx$/.test(script)) return;
  for (const file of files) for (const set of [found.files, found.diskScripts]) set.add(file);
  found.packages.push(...packages);
  const shared = runsAsWritten ? undefined : [...files].find((file) => isScript(file) && search.bundled.has(file));
  if (!search.hasUnbundled || !isWhole || !(shared || needsBuild)) return;
  const loss = shared ? `a copy of its own of ${pathFrom(project.root, shared)}` : "no path aliases, JSX or loaders";
  const problem = `if a library loads ${pathFrom(project.root, script)} from this path, it gets ${loss}.`;
  warn(search, reference, `${problem} Import that file, and give the library the module.`);
}

function addModules(found: RuntimeFiles, files: readonly string[], purpose: "import" | "require"): void {
  for (const file of files) {
    const isBundled = file.endsWith(".json") || (isScript(file) && closureOf(file).isWhole);
    (isBundled ? (purpose === "import" ? found.imported : found.required) : found.files).add(file);
    // The file may also reach a `require` function that the build did not see being made.
    if (purpose === "require" && isScript(file)) found.files.add(file);
  }
}

const RELATIVE_SCRIPT = new RegExp(`(\\b${known("scriptOption")}\\s*:|\\b(Worker|fork)\\()\\s*["'\`]\\.\\.?/`);
const CANNOT_TELL =
  'the build cannot tell which files this path leads to. List those that the app needs under "bootline.assets".';
const CANNOT_TELL_PACKAGE = 'the build cannot tell which package this path leads to. List it under "bootline.unpack".';
const CANNOT_TELL_MODULE =
  'the build cannot tell what this loads. List a package under "bootline.unpack", or a file of the app under "bootline.assets". A file of the user\'s needs neither: import it by pathToFileURL(file), or require it.';

function hazardRemedy({ file }: Module): string {
  return installedRoot(file)
    ? 'Take its package off "bootline.bundle".'
    : 'Move it to a package, and list that under "bootline.unpack".';
}

function needsCompiler(script: string): boolean {
  const { runsAsWritten, isWhole } = closureOf(script);
  return isWhole && !runsAsWritten;
}

/** Strings that name a script beside the module, and are given to something that will look for it from elsewhere. */
function unanchoredScripts(module: Module): Node[] {
  const syntax = RELATIVE_SCRIPT.test(module.code) ? module.syntax() : undefined;
  return (syntax?.nodes ?? []).filter((node) => {
    const [text, parent] = [literalOf(node), syntax?.parentOf(node)];
    if (!syntax || !parent || !text?.startsWith(".") || !isScript(text)) return false;
    const isLoaded =
      "callee" in parent ? STARTS.test(calleeName(parent.callee, syntax)) : SCRIPT_OPTION.test(keyOf(parent) ?? "");
    return isLoaded && existsSync(resolve(dirname(module.file), text));
  });
}
