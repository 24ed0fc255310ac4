import { existsSync } from "node:fs";
import { dirname, isAbsolute, resolve, sep } from "node:path";
import type { Node } from "@babel/types";
import { isPrivateFile } from "../../host/files/walk.ts";
import { packageNameOf } from "../../text/specifiers.ts";
import { isWithin, pathFrom } from "../paths.ts";
import { findInstalled, installedRoot } from "../read/packages.ts";
import type { Project } from "../read/project.ts";
import { closureOf } from "./disk-imports.ts";
import { isAnyPackage, packageNamedBy, type Reading } from "./module-analysis.ts";
import { COMPUTED, calleeName } from "./paths/evaluate.ts";
import type { Reference } from "./paths/flow.ts";
import { known, SCRIPT_OPTION, STARTS } from "./paths/known-libraries.ts";
import { dataBeside, fileAt, filesFor, fixedPart, isUnbounded, withIncluded } from "./paths/matching-files.ts";
import { isScript, type Module } from "./syntax/module.ts";
import { keyOf, literalOf } from "./syntax/parse.ts";

/** What the bundled modules look for when they run. */
export interface Needs {
  /** Files to put on disk as they are. */
  readonly files: Set<string>;
  /** Those of them that may be loaded from there as code. */
  readonly loose: Set<string>;
  /** Scripts for another thread or process, each of which gets a bundle of its own. */
  readonly scripts: Set<string>;
  /** The expressions that give the path of such a script. */
  readonly starts: Reference[];
  /** Modules that are loaded by a computed name, and so join the bundle under their paths. */
  readonly imported: Set<string>;
  readonly required: Set<string>;
  /** Packages that must be found from a file's place. */
  readonly packages: { readonly name: string; readonly importer: string }[];
  /** Some module imports a name that could be anything. */
  readonly importsAnything: boolean;
  readonly warnings: Set<string>;
}

export interface Surroundings {
  readonly project: Project;
  readonly assets: readonly string[];
  /** The folders that builds write to. */
  readonly outputs: readonly string[];
  /** The top of the repository or workspace. Nothing above it is embedded. */
  readonly workspace: string;
}

export function findNeeds(
  readings: readonly Reading[],
  surroundings: Surroundings & { hasFilePackages: boolean },
): Needs {
  const { project, assets, outputs, workspace } = surroundings;
  const references = readings.flatMap((reading) => reading.references);
  const inBundle = new Set(readings.map(({ module }) => module.file));
  const needs: Needs = {
    files: new Set(),
    loose: new Set(),
    scripts: new Set(),
    starts: [],
    imported: new Set(),
    required: new Set(),
    packages: [],
    importsAnything: references.some(({ text }) => isAnyPackage(text)),
    warnings: new Set(),
  };
  const warn = (module: Module, node: Node | undefined, text: string): void =>
    void needs.warnings.add(`${pathFrom(project.root, module.file)}:${node?.loc?.start.line ?? 1}: ${text}`);

  /** A script that some other code may load from disk, or that may be only text. */
  const addLoose = (script: string, { module, node }: Reference): void => {
    const { files, packages, isPlain, isWhole, needsBuild } = closureOf(script);
    if (!isPlain && isWhole && needs.importsAnything) needs.imported.add(script);
    else if (isWhole || !/[jt]sx$/.test(script)) {
      for (const file of files) needs.files.add(file);
      for (const file of files) needs.loose.add(file);
      needs.packages.push(...packages);
      const shared = isPlain ? undefined : [...files].find((file) => isScript(file) && inBundle.has(file));
      if (!surroundings.hasFilePackages || !isWhole || !(shared || needsBuild)) return;
      const loss = shared
        ? `a copy of its own of ${pathFrom(project.root, shared)}`
        : "no path aliases, JSX or loaders";
      warn(
        module,
        node,
        `if a library loads ${pathFrom(project.root, script)} from this path, it gets ${loss}. Import that file, and give the library the module.`,
      );
    }
  };

  const addPath = (reference: Reference): void => {
    const { module, node, text, purpose, origin } = reference;
    const fixed = fixedPart(text);
    const inPackage = installedRoot(fixed + sep);
    if (inPackage && inPackage !== installedRoot(origin.file)) {
      const name = packageNameOf(pathFrom(inPackage.replace(/(.*node_modules).*/s, "$1"), inPackage));
      return void needs.packages.push({ name, importer: origin.file });
    }
    if (!inPackage && /[\\/]node_modules([\\/]|$)/.test(fixed)) {
      if (!project.settings.unpack?.length) warn(module, node, CANNOT_TELL_PACKAGE);
      return;
    }
    if (isPrivateFile(text) || (!isWithin(workspace, fixed) && !inPackage)) {
      const why = isPrivateFile(text) ? "may hold secrets" : "lies outside the project";
      if (fileAt(text, false) && !assets.includes(fixed))
        warn(
          module,
          node,
          `${pathFrom(project.root, fixed)} ${why}, so it is not embedded. If the app needs it, list a copy under "bootline.assets".`,
        );
      else if ((isUnbounded(text) || text.includes(COMPUTED)) && assets.length === 0) warn(module, node, CANNOT_TELL);
      return;
    }
    if (isUnbounded(text) && isWithin(fixed, project.root)) {
      if (assets.length === 0) warn(module, node, CANNOT_TELL);
      if (purpose === "import" || purpose === "require") addModules(assets, purpose);
      return;
    }

    const single = fileAt(text, purpose !== "read");
    // The project's top folder holds much that is not the app's, so there a computed part stands for one name only.
    const isAtTop = isWithin(fixed, project.root);
    const depth = text.split("/").length;
    const files = filesFor(text, purpose !== "read", outputs).filter(
      (file) => !isAtTop || file.split(/[\\/]/).length === depth,
    );
    if (isAtTop && files.some((file) => !assets.includes(file)))
      warn(
        module,
        node,
        `this path makes the build embed ${files.map((file) => pathFrom(project.root, file)).join(", ")}. Move what the app needs to a folder of its own, or confirm them under "bootline.assets".`,
      );
    // A test that only happens to fit would bring its whole runner along.
    const code = files.filter((file) => single || !/\.(test|spec)\.\w+$/.test(file));
    if (purpose === "import" || purpose === "require") return void addModules(code, purpose);
    const isHandedOn = purpose === "unknown" && single !== undefined && !isScript(single);
    for (const file of isHandedOn ? withIncluded(single) : files)
      if (isWithin(inPackage ?? workspace, file)) needs.files.add(file);
    // Nobody can tell a package's author to list its files, so the build errs on the side of embedding.
    if (inPackage && single && !isScript(single) && dirname(single) !== inPackage && purpose !== "read")
      for (const file of dataBeside(single)) needs.files.add(file);
    // A module's own folder holds the sources of the bundle, which nobody means to load again.
    if (purpose === "read" || purpose === "resolve" || (isUnbounded(text) && isWithin(fixed, origin.file))) return;
    for (const script of code.filter(isScript)) {
      const isOwnFile = script === origin.file;
      const isStarted = purpose === "start" && (single !== undefined || text.includes(COMPUTED));
      if (isStarted ? single || closureOf(script).isWhole : single && !isOwnFile && needsCompiler(script)) {
        needs.scripts.add(script);
        needs.starts.push(reference);
      } else if (!isOwnFile) addLoose(script, reference);
    }
  };

  const addModules = (files: readonly string[], purpose: "import" | "require"): void => {
    for (const file of files) {
      const isBundled = file.endsWith(".json") || (isScript(file) && closureOf(file).isWhole);
      (isBundled ? (purpose === "import" ? needs.imported : needs.required) : needs.files).add(file);
      // It may also reach a `require` that the build did not see being made.
      if (purpose === "require" && isScript(file)) needs.files.add(file);
    }
  };

  for (const reference of references) {
    const { module, node, text, origin, purpose } = reference;
    const name = packageNamedBy(text);
    if (isAbsolute(text) && !text.startsWith(`/${COMPUTED}`)) addPath(reference);
    else if (name && findInstalled(name, dirname(origin.file))) needs.packages.push({ name, importer: origin.file });
    else if (isAnyPackage(text) || text.startsWith("#")) {
      const own = assets.filter(isScript);
      addModules(own, purpose === "import" ? "import" : "require");
      const { unpack = [], external = [] } = project.settings;
      if (own.length + unpack.length + external.length === 0) warn(module, node, CANNOT_TELL_MODULE);
    }
  }
  for (const { module, hazard } of readings) {
    if (hazard)
      warn(module, hazard.node, `this ${hazard.what}, so it may work differently in a bundle. ${hazardRemedy(module)}`);
    for (const node of installedRoot(module.file) ? [] : unanchoredScripts(module))
      warn(
        module,
        node,
        `"${literalOf(node)}" will not be found from a bundle. Write new URL("${literalOf(node)}", import.meta.url).`,
      );
  }
  return needs;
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
  const { isPlain, isWhole } = closureOf(script);
  return isWhole && !isPlain;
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
