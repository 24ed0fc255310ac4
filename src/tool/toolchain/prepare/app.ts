import { resolve } from "node:path";
import { attempt } from "../../../runtime/errors.ts";
import { replacementWarnings } from "../compat/bun.ts";
import { nodeByNameWarnings } from "../compat/missing-for-users.ts";
import { checkNodeCompat, isOnlyForBun } from "../compat/node.ts";
import { shippedScripts } from "../compat/shipped-scripts.ts";
import { generateModules, prerenderedEntry } from "../generate/modules.ts";
import { prerenderRoot } from "../generate/prerender.ts";
import { planAppFiles } from "../layout/app-files.ts";
import { importedPaths } from "../link/disk-links.ts";
import { linkBundle } from "../link/link-bundle.ts";
import { outputPaths } from "../output-folder.ts";
import { inspectApp } from "../read/definitions.ts";
import { installedName } from "../read/packages.ts";
import type { AppProject } from "../read/project.ts";
import { refuseBundledSecrets } from "../read/secret-files.ts";
import { tsconfigOverride, tsconfigWarnings } from "../read/tsconfig.ts";
import { partitionApp } from "../trace/partition.ts";
import type { Analysis, PreparedApp, ProgramKind } from "./prepared-app.ts";

/** An app is bundled, except for the packages and files that work only from disk. */
export function appKind(project: AppProject): ProgramKind {
  return {
    inspect: (toolchain) => inspectApp(project, toolchain),
    analyse: (app, runtime) => analyse(project, app, runtime),
    dependsOnRuntime: true,
    // Compiling the bootstrap's short loops costs more than running them. `releaseJit` undoes this before a command runs.
    jitPolicy: 16,
    probes({ commands }) {
      const hasRecordedHelp = commands.some(({ path, spec }) => path === "" && spec && !spec.commander);
      const help = hasRecordedHelp ? [{ kind: "output", args: ["--help"], prints: "name" } as const] : [];
      return [{ kind: "output", args: ["--version"], prints: "version" }, ...help, { kind: "imports" }];
    },
  };
}

/** Generates the entry, traces what it needs, lays out what stays files, and links the bundle to those files. */
async function analyse(project: AppProject, app: PreparedApp, runtime: "bun" | "node"): Promise<Analysis> {
  const { inspection, toolchain, assets, warn } = app;
  const prerendered = prerenderRoot(inspection);
  // On Node, one more chunk would cost every command more than it saves. There the binary's loader prints this output.
  const writeEntry = prerendered && runtime === "bun" ? await prerenderedEntry(prerendered, inspection) : undefined;
  const { entry, ...generated } = generateModules(project, inspection, toolchain.sdk, {
    cli: project.entry,
    writeEntry,
  });
  const input = { ...generated.input, tsconfig: await tsconfigOverride(project) };

  const [assetFiles, outputs] = [[...assets.values()], [...outputPaths(resolve(app.out)), resolve(app.out, "docs")]];
  const partition = await partitionApp({ project, input, entry, runtime, assets: assetFiles, outputs });
  const modules = [...partition.bundled.keys()];
  refuseBundledSecrets([...partition.graph.modules.keys()], assetFiles, project.root);
  warn([
    ...partition.runtimeFiles.warnings,
    ...(await tsconfigWarnings(project, modules, input.tsconfig !== undefined)),
  ]);

  const { subpaths, plan } = await planAppFiles(
    project,
    partition,
    assetFiles,
    runtime === "node" ? importedPaths(partition) : [],
  );
  warn(plan?.warnings ?? []);
  const acceptsNode = !isOnlyForBun(inspection.manifest);
  return {
    input: linkBundle({ input, entry }, project, partition, subpaths, runtime),
    entry,
    bundled: new Map(modules.map((module) => [module, partition.packageOf(module.file)])),
    sources: [...partition.graph.modules.keys()],
    plan,
    unbundled: new Map(
      partition.unbundled.requested.toReversed().map(({ root, reason }) => [installedName(root), reason]),
    ),
    assets,
    prerendered,
    buildInfo: {
      program: "app",
      hasPreload: runtime === "bun",
      hasDiskTypeScript: [...partition.runtimeFiles.diskScripts].some((file) => /\.[cm]?ts$/.test(file)) || undefined,
    },
    usesBun: () => attempt(() => checkNodeCompat(partition, app).length > 0) ?? true,
    checkRuntime: (target) => [
      ...(target === "node" || (target === "js" && acceptsNode) ? checkNodeCompat(partition, app) : []),
      ...(target === "bun" && acceptsNode ? replacementWarnings(partition, project.root) : []),
      ...(target === "js" ? [] : nodeByNameWarnings(shippedScripts(project.root, modules))),
    ],
  };
}
