import {
  chmodSync,
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { CliError } from "../../define/cli-error.ts";
import { linkOrCopy } from "../../host/files/read-write.ts";
import { removeQuietly, stagingFolder } from "../../host/files/staging.ts";
import type { Env } from "../../host/process/env.ts";
import { pathFolders } from "../../host/process/env.ts";
import { EXECUTABLE, isWindows } from "../../host/process/runtime.ts";
import { EXECUTABLE_SUFFIX, findOnPath } from "../../host/system/programs.ts";
import { satisfies } from "../../vendor/semver.ts";
import { bundle } from "../bundler/bundle.ts";
import { hiding } from "../check/isolation.ts";
import { lendExternals } from "../check/smoke-test.ts";
import { isOnlyForBun } from "../compat/node.ts";
import { devFolder } from "../dev/definitions-cache.ts";
import { startOnBun } from "../dev/start.ts";
import { chooseNode, describeNode } from "../download/node.ts";
import { entryModules, helpData } from "../generate/entry-module.ts";
import { isWithin, pathFrom } from "../paths.ts";
import type { PreparedApp } from "../prepare/prepared-app.ts";
import { installedRoot } from "../read/packages.ts";
import { tsconfigOverride } from "../read/tsconfig.ts";
import { runtimeFiles } from "../sdk.ts";
import type { Target } from "../targets.ts";
import { nativeTarget } from "../targets.ts";
import { bundledPackages } from "../trace/partition.ts";

export interface Build {
  readonly target: Target;
  /** The executable, or the entry script of the `js` target. */
  readonly path: string;
}

/** A way to start the source or one build. A case's arguments go after `command`. */
export interface Program {
  /** A target's name, or for the source its runtime's. */
  readonly name: string;
  readonly command: readonly string[];
  readonly env: Env;
  readonly path: readonly string[];
  /** The files that start it, which it may print. */
  readonly files: readonly string[];
  readonly isSource: boolean;
  /** It cannot see the source. */
  readonly isIsolated: boolean;
}

export interface SourceProgram extends Program {
  /** The runtime, which also runs the `js` target. */
  readonly runtime: string;
  remove(): void;
}

/** Module hooks came with these versions. */
const HAS_HOOKS = "^22.15 || >=23.5";
/** The module that the app's imports of "bootline" lead to. It lies beside the entry, and no app can have this name. */
const LIBRARY = "bootline+library";

/** The source as it lies, on the Node that a Node target embeds. Nothing of the app or its packages is bundled. */
export async function sourceProgram(app: PreparedApp, folder: string): Promise<SourceProgram> {
  const { project, toolchain, inspection } = app;
  const shared = { isSource: true, isIsolated: false, remove() {} };
  if (!project.bin && isOnlyForBun(inspection.manifest)) {
    const { file, args } = await startOnBun(project, toolchain, { env: {} });
    const env = { BUN_BE_BUN: "1" };
    return {
      ...shared,
      name: `Bun ${Bun.version}`,
      runtime: file,
      command: [file, ...args],
      env,
      path: pathFolders(),
      files: [],
    };
  }

  const { file, version } = await plainNode(app);
  const runtime = join(folder, "bin", `node${EXECUTABLE_SUFFIX}`);
  mkdirSync(dirname(runtime), { recursive: true });
  linkOrCopy(file, runtime);
  // An app's entry lies inside the project, where `readAsset` finds its package.json.
  const staging = project.bin ? folder : stagingFolder(devFolder(project));
  const remove = (): void => removeQuietly(staging);
  process.once("exit", remove);
  const entry = project.bin ? project.entry : await writeEntry(app, staging);
  const needsHooks = !project.bin || Boolean(project.settings.fromProject?.length);
  if (needsHooks && !satisfies(version, HAS_HOOKS))
    throw new CliError(`running the source needs Node ${HAS_HOOKS}, but the node on PATH is ${version}`);
  return {
    ...shared,
    name: `Node ${version}`,
    runtime,
    command: [runtime, ...(project.settings.execArgv?.node ?? []), "--", entry],
    env: needsHooks ? { NODE_OPTIONS: `--require=${JSON.stringify(await writeHooks(app, staging))}` } : {},
    path: [dirname(runtime), ...pathFolders()],
    files: project.bin ? [runtime] : [runtime, entry],
    remove,
  };
}

/** A copy of the build as its user has it: without the source and, if it is a binary, without a Node. */
export async function builtProgram(
  app: PreparedApp,
  { target, path }: Build,
  source: SourceProgram,
  scratch: string,
): Promise<Program> {
  const copy = join(scratch, target.name, basename(path));
  const isScript = target.runtime === "js";
  mkdirSync(dirname(copy));
  if (isScript) cpSync(dirname(path), dirname(copy), { recursive: true });
  else linkOrCopy(path, copy);
  // The `js` target's package.json asks for its external packages, so its user has them. They lie in the project.
  const needsProject = isScript && lendExternals(app, dirname(copy)) > 0;
  const hidden = needsProject
    ? []
    : await hiding([app.project.root, ...(await linkedPackages(app, target))], [scratch, source.runtime]);
  const isOnBun = source.runtime === EXECUTABLE;
  return {
    name: target.name,
    command: [...hidden, ...(isScript ? [source.runtime, copy, ...(isOnBun ? ["--"] : [])] : [copy])],
    env: isScript && isOnBun ? source.env : {},
    path: isScript ? source.path : pathWithoutNode(join(scratch, "path")),
    files: [copy, source.runtime],
    isSource: false,
    isIsolated: hidden.length > 0 || needsProject,
  };
}

async function plainNode({ project, toolchain, inspection }: PreparedApp): Promise<{ file: string; version: string }> {
  const [onPath] = findOnPath("node");
  try {
    const { file, version } = await chooseNode(
      nativeTarget("node"),
      project,
      toolchain,
      inspection.manifest.requires?.node,
    );
    if (file) chmodSync(file, 0o755);
    if (file) return { file, version };
  } catch (error) {
    // On musl, or offline.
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
    help: `Promise.resolve(${JSON.stringify(helpData(inspection))})`,
  });
  const appFiles: Bun.BunPlugin = {
    name: "the app's files",
    setup: (builder) => void builder.onResolve({ filter: /^file:/ }, ({ path }) => ({ path, external: true })),
  };
  await bundle(
    {
      root: folder,
      runtimeBase,
      files: { ...runtimeFiles(toolchain.sdk, runtimeBase), ...modules, [library]: 'export * from "bootline";' },
      plugins: [appFiles],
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

async function writeHooks({ project, toolchain }: PreparedApp, folder: string): Promise<string> {
  const settings = project.bin
    ? { fromProject: project.settings.fromProject }
    : {
        library: pathToFileURL(join(folder, `${LIBRARY}.mjs`)).href,
        compiler: [
          EXECUTABLE,
          "--no-env-file",
          "--no-install",
          join(toolchain.sdk, "src/toolchain/verify/compile-process.ts"),
        ],
        tsconfig: await tsconfigOverride(project),
      };
  writeFileSync(join(folder, "source-hooks.json"), JSON.stringify(settings));
  copyFileSync(join(toolchain.sdk, "templates/node/source-hooks.cjs"), join(folder, "source-hooks.cjs"));
  return join(folder, "source-hooks.cjs");
}

/** The packages of a workspace that the build took in, which lie outside the project's folder. */
async function linkedPackages(app: PreparedApp, target: Target): Promise<string[]> {
  const { survey, plan } = await app.analyse(target.runtime === "bun" ? "bun" : "node");
  const roots = [...(survey ? bundledPackages(survey) : []), ...(plan?.packages ?? []).map(({ root }) => root)];
  return roots.filter((root) => !installedRoot(root + sep) && !isWithin(app.project.root, root));
}

/** This process's PATH, less its Nodes. A folder such as /usr/bin is mirrored, so that its other programs stay. */
function pathWithoutNode(mirrors: string): string[] {
  const isNode = (name: string): boolean => /^node(js)?(\.exe|\.cmd)?$/i.test(name);
  return pathFolders().flatMap((folder, index) => {
    if (!["node", "nodejs", "node.exe", "node.cmd"].some((name) => existsSync(join(folder, name)))) return [folder];
    // Links need special rights there, and Node has a folder to itself.
    if (isWindows) return [];
    const mirror = join(mirrors, String(index));
    if (existsSync(mirror)) return [mirror];
    mkdirSync(mirror, { recursive: true });
    for (const name of readdirSync(folder)) if (!isNode(name)) symlinkSync(join(folder, name), join(mirror, name));
    return [mirror];
  });
}
