import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve } from "node:path";
import { type BundleInput, bundle } from "./bundler.ts";
import { findLocations, type Locations, type Reference } from "./locations.ts";
import { installedRoot, readPackage } from "./packages.ts";
import type { Project } from "./project.ts";
import { standIn } from "./relocate.ts";

export const SCRIPT_FILE = /\.[cm]?[jt]sx?$/;

/** One of the app's own modules that refers to its place on disk. */
interface LocatedModule extends Locations {
  readonly code: string;
  /** The references that name a worker's script, each with that script's real file. */
  readonly workers: ReadonlyMap<Reference, string>;
}

/** What a trial bundle shows about an app: which of its parts cannot simply be bundled. */
export interface Survey {
  readonly located: ReadonlyMap<string, LocatedModule>;
  /** The app's own `.node` files. */
  readonly addons: readonly string[];
  /** The folders of the packages that must stay files. */
  readonly unpackedPackages: ReadonlySet<string>;
  /** Their modules that the bundle imports, and whether each is an ES module. */
  readonly unpackedModules: ReadonlyMap<string, boolean>;
  /** The folder of every package that ends up in the app, for the licence notices. */
  readonly packages: ReadonlySet<string>;
  /** Some module loads code that the bundler cannot see. */
  readonly loadsCode: boolean;
  /** Some module may use an API that only Bun has. */
  readonly namesBun: boolean;
}

/** Bundles the app once, without keeping the result, and reads every module that went in. */
export async function surveyApp(
  project: Project,
  input: BundleInput,
  entry: string,
  target: "bun" | "node",
): Promise<Survey> {
  const { unpack = [], bundle: forced = [] } = project.settings;
  const names = new Map<string, string>();
  const nameOf = (root: string): string =>
    names.get(root) ?? (names.set(root, readPackage(root).name).get(root) as string);
  const opaque: Bun.BunPlugin = {
    name: "opaque modules",
    setup(builder) {
      builder.onLoad({ filter: /\.node$/ }, () => ({ contents: standIn(""), loader: "js" }));
      // What is listed under "unpack" may be there because it cannot be bundled at all.
      if (unpack.length === 0) return;
      builder.onLoad({ filter: /node_modules.*\.[cm]?js$/ }, ({ path }) =>
        unpack.includes(nameOf(installedRoot(path) ?? project.root))
          ? { contents: standIn(""), loader: "js" }
          : undefined,
      );
    },
  };

  const entrypoints = new Set([entry]);
  for (;;) {
    const known = entrypoints.size;
    const { metafile } = await bundle(
      { ...input, plugins: [opaque] },
      { entrypoints: [...entrypoints], target, splitting: true, metafile: true },
    );
    const kept = Object.values(metafile?.outputs ?? {}).flatMap(({ inputs }) => Object.entries(inputs));
    const used = new Set(
      kept.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([path]) => resolve(project.root, path)),
    );
    const survey = {
      located: new Map<string, LocatedModule>(),
      addons: [] as string[],
      unpackedPackages: new Set<string>(),
      packages: new Set<string>(),
      loadsCode: false,
      namesBun: false,
    };
    for (const file of used) {
      if (file in input.files || !existsSync(file)) continue;
      const root = ownerOf(file, project);
      const code = SCRIPT_FILE.test(file) ? readFileSync(file, "utf8") : "";
      const locations = findLocations(code, file.endsWith("x"));
      survey.loadsCode ||= locations?.computesImport === true;
      survey.namesBun ||= /\bBun\b|["'`]bun[:"'`]|HTMLRewriter/.test(code);
      if (root) survey.packages.add(root);
      if (root && !forced.includes(nameOf(root))) {
        const isBound = file.endsWith(".node") || locations?.computesImport || locations?.uses.length;
        if (isBound || unpack.includes(nameOf(root))) survey.unpackedPackages.add(root);
      } else if (file.endsWith(".node")) {
        survey.addons.push(file);
      } else if (locations && locations.uses.length + locations.references.length > 0) {
        const workers = findWorkers(file, locations);
        survey.located.set(file, { ...locations, code, workers });
        for (const worker of workers.values()) entrypoints.add(worker);
      }
    }
    if (entrypoints.size > known) continue;
    const modules = Object.keys(metafile?.inputs ?? {}).map((path) => resolve(project.root, path));
    const unpacked = modules.filter(
      (file) =>
        survey.unpackedPackages.has(ownerOf(file, project) ?? "") && (SCRIPT_FILE.test(file) || file.endsWith(".node")),
    );
    return { ...survey, unpackedModules: new Map(unpacked.map((file) => [file, isEsModule(file)])) };
  }
}

/** The installed package that a file belongs to, unless that is the app itself. */
export function ownerOf(file: string, { root }: Project): string | undefined {
  const owner = installedRoot(file);
  return owner && !isWithin(owner, root) ? owner : undefined;
}

export function isWithin(folder: string, file: string): boolean {
  const path = relative(folder, file);
  return !/^\.\.($|[\\/])/.test(path) && !isAbsolute(path);
}

function findWorkers(file: string, { references, startsWorker }: Locations): Map<Reference, string> {
  const workers = new Map<Reference, string>();
  for (const reference of startsWorker ? references : []) {
    const named = resolve(dirname(file), reference.path);
    // TypeScript projects often write the name that the file will have once it is compiled.
    const script = [named, named.replace(/js$/, "ts")].find((each) =>
      statSync(each, { throwIfNoEntry: false })?.isFile(),
    );
    if (script && !reference.isModule && SCRIPT_FILE.test(named)) workers.set(reference, script);
  }
  return workers;
}

function isEsModule(file: string): boolean {
  if (!file.endsWith(".js")) return file.endsWith(".mjs");
  const { exports, imports } = new Bun.Transpiler({ loader: "js" }).scan(
    readFileSync(file, "utf8").replace(/^#!.*/, ""),
  );
  return exports.length > 0 || imports.some(({ kind }) => kind === "import-statement");
}
