import { chmodSync, copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { CliError } from "../../../runtime/errors.ts";
import { isRuntimeModule } from "../../../runtime/host/bun-compat/replaced-packages.ts";
import { linkOrCopy } from "../../../runtime/host/files/read-write.ts";
import { removeQuietly, stagingFolder } from "../../../runtime/host/files/staging.ts";
import { type Env, pathFolders } from "../../../runtime/host/process/env.ts";
import { EXECUTABLE, isWindows } from "../../../runtime/host/process/runtime.ts";
import { EXECUTABLE_SUFFIX, findOnPath } from "../../../runtime/host/system/programs.ts";
import { satisfies } from "../../../runtime/vendor/semver.ts";
import { bundle } from "../bundler/bundle.ts";
import { LOADED_NAME } from "../compat/missing-for-users.ts";
import { isOnlyForBun } from "../compat/node.ts";
import { shippedScripts } from "../compat/shipped-scripts.ts";
import { devFolder } from "../dev/definitions-cache.ts";
import { startOnBun } from "../dev/start.ts";
import { chooseNode, describeNode } from "../download/node.ts";
import { entryModules } from "../generate/entry-module.ts";
import { pathFrom } from "../paths.ts";
import type { PreparedApp } from "../prepare/prepared-app.ts";
import { productionPackages } from "../read/dev-packages.ts";
import { findInstalled, installedName } from "../read/packages.ts";
import { comparesOwnPath } from "../read/project.ts";
import { tsconfigOverride } from "../read/tsconfig.ts";
import { runtimeSources } from "../sdk.ts";
import { nativeTarget } from "../targets.ts";

export interface Runnable {
  /** A target's name or, for the source, the name of its runtime. */
  readonly name: string;
  readonly command: readonly string[];
  readonly env: Env;
  readonly path: readonly string[];
  /** The folders on `path` that stand in for others, each with the real folder. */
  readonly mirrors?: readonly (readonly [mirror: string, folder: string])[];
  /** The files that start the program, whose paths it may print. */
  readonly files: readonly string[];
  /** A package that the run's folder must be able to import, as where that package is installed. */
  readonly installed?: string;
  /** The link through which the script is started, as npm would make it. */
  readonly link?: string | undefined;
  /** The project's folder, if this is the source in its second location. */
  readonly secondRoot?: string;
  /** The program cannot see the source. */
  readonly isIsolated: boolean;
}

export interface SourceProgram extends Runnable {
  /** The runtime, which also runs the `js` target. */
  readonly runtime: string;
  /** What stands for the project's folder in the output of any run. */
  readonly rootAlias: string;
  remove(): void;
}

/** Module hooks came with these versions. */
const HAS_HOOKS = "^22.15 || >=23.5";
/** The module that the app's imports of "bootline" lead to. It lies beside the entry, and no app can have this name. */
const LIBRARY = "bootline+library";

/** The source as it lies, on the Node that a Node target embeds. Nothing of the app or its packages is bundled. */
export async function sourceProgram(app: PreparedApp, folder: string): Promise<SourceProgram> {
  const { project, toolchain, inspection } = app;
  if (project.kind === "existing-cli") {
    const {
      root,
      entry,
      settings: { fromProject },
    } = project;
    const hooks = { fromProject: fromProject ?? [], hidden: await devPackagesInReach(app) };
    const source = await onPlainNode(
      app,
      folder,
      entry,
      hooks.fromProject.length + hooks.hidden.length > 0 ? hooks : undefined,
    );
    const link = isWindows || comparesOwnPath(entry) ? undefined : join(dirname(source.runtime), project.bin);
    return {
      ...source,
      link,
      files: [...source.files, ...(link ? [link] : [])],
      installed: root,
      rootAlias: `/node_modules/${installedName(root)}`,
      remove() {},
    };
  }
  if (isOnlyForBun(inspection.manifest)) return sourceOnBun(app);
  // An app's entry lies inside the project, where `readAsset` finds its package.json.
  const staging = stagingFolder(devFolder(project));
  const remove = (): void => removeQuietly(staging);
  process.once("exit", remove);
  const entry = await writeEntry(app, staging);
  const source = await onPlainNode(
    app,
    folder,
    entry,
    {
      library: pathToFileURL(join(staging, `${LIBRARY}.mjs`)).href,
      compiler: [
        EXECUTABLE,
        "--no-env-file",
        "--no-install",
        join(toolchain.sdk, "src/tool/toolchain/verify/compile-process.ts"),
      ],
      tsconfig: await tsconfigOverride(project),
    },
    staging,
  );
  return { ...source, files: [source.runtime, entry], rootAlias: "<app>", remove };
}

/** The dev dependencies that the CLI's code asks for. Its users do not have them, and so the source must not see them. */
async function devPackagesInReach({ project, analyse }: PreparedApp): Promise<string[]> {
  if (!productionPackages(project)) return [];
  const { plan } = await analyse("node");
  const embedded = new Set(plan?.packages.map(({ root }) => installedName(root)));
  const named = new Set<string>();
  for (const { code } of shippedScripts(project.root, [], plan?.tree))
    for (const [, name = ""] of code.matchAll(LOADED_NAME)) named.add(name);
  const { external = [], fromProject = [] } = project.settings;
  return [...named].filter(
    (name) =>
      !embedded.has(name) &&
      ![...external, ...fromProject].includes(name) &&
      !isRuntimeModule(name) &&
      findInstalled(name, project.root),
  );
}

/** The source as `bootline dev` runs it, for an app that uses what only Bun has. */
export async function sourceOnBun({ project, toolchain }: PreparedApp): Promise<SourceProgram> {
  const { file, args } = await startOnBun(project, toolchain, { env: {} });
  // Bun would otherwise leave its cache in the run's home folder.
  const env = { BUN_BE_BUN: "1", BUN_RUNTIME_TRANSPILER_CACHE_PATH: "0" };
  const start = { runtime: file, command: [file, ...args], env, path: pathFolders() };
  return { ...start, name: `Bun ${Bun.version}`, files: [], isIsolated: false, rootAlias: "<app>", remove() {} };
}

/** `hooks` are the settings for templates/node/source-hooks.cjs, if the source needs that file. */
async function onPlainNode(
  app: PreparedApp,
  folder: string,
  entry: string,
  hooks: object | undefined,
  hooksFolder: string = folder,
): Promise<Runnable & { runtime: string }> {
  const { file, version } = await plainNode(app);
  const runtime = join(folder, "bin", `node${EXECUTABLE_SUFFIX}`);
  mkdirSync(dirname(runtime), { recursive: true });
  linkOrCopy(file, runtime);
  const script = join(hooksFolder, "source-hooks.cjs");
  if (hooks) {
    if (!satisfies(version, HAS_HOOKS))
      throw new CliError(`running the source needs Node ${HAS_HOOKS}, but the node on PATH is ${version}`);
    writeFileSync(join(hooksFolder, "source-hooks.json"), JSON.stringify(hooks));
    copyFileSync(join(app.toolchain.sdk, "templates/node/source-hooks.cjs"), script);
  }
  return {
    name: `Node ${version}`,
    runtime,
    command: [runtime, ...(app.project.settings.execArgv?.node ?? []), "--", entry],
    env: hooks ? { NODE_OPTIONS: `--require=${JSON.stringify(script)}` } : {},
    path: [dirname(runtime), ...pathFolders()],
    files: [runtime],
    isIsolated: false,
  };
}

async function plainNode({ project, toolchain, inspection }: PreparedApp): Promise<{ file: string; version: string }> {
  const [onPath] = findOnPath("node");
  try {
    const required = inspection.manifest.requires?.node;
    const { file, version } = await chooseNode(nativeTarget("node"), project, toolchain, required);
    if (file) chmodSync(file, 0o755);
    if (file) return { file, version };
  } catch (error) {
    // There may be no Node to fetch, as on musl or offline.
    if (!onPath) throw error;
  }
  if (!onPath)
    throw new CliError("there is no node on PATH to run the source, and the npm registry has none for this machine");
  return describeNode(onPath);
}

/** Bundles bootline's own runtime with the app's manifest. The app's files stay imports. Returns the entry script. */
async function writeEntry({ project, inspection, toolchain }: PreparedApp, folder: string): Promise<string> {
  const runtimeBase = join(folder, "bootline");
  const [entry, library] = [join(folder, `${inspection.manifest.name}.js`), join(folder, `${LIBRARY}.js`)];
  const modules = entryModules(inspection, entry, {
    runtime: (path) => join(runtimeBase, path),
    project: (path) => pathToFileURL(join(project.root, path)).href,
    cli: pathFrom(project.root, project.entry),
  });
  const appFiles: Bun.BunPlugin = {
    name: "the app's files",
    setup: (builder) => void builder.onResolve({ filter: /^file:/ }, ({ path }) => ({ path, external: true })),
  };
  await bundle(
    {
      root: folder,
      runtimeBase,
      files: { ...runtimeSources(toolchain.sdk, runtimeBase), ...modules, [library]: 'export * from "bootline";' },
      plugins: [appFiles],
      isLibrary: true,
    },
    {
      entrypoints: [entry, library],
      outdir: folder,
      target: "node",
      splitting: true,
      naming: { entry: "[name].mjs", chunk: "[hash].mjs" },
    },
  );
  return entry.replace(/js$/, "mjs");
}
