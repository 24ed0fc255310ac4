import { existsSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { CliError } from "../../runtime/errors.ts";
import { releaseUrlOf } from "../release/release-url.ts";
import { withPreparedApp } from "../toolchain/build.ts";
import { devFolder } from "../toolchain/dev/definitions-cache.ts";
import { pathFrom } from "../toolchain/paths.ts";
import { isInstalled, readPackage } from "../toolchain/read/packages.ts";
import { binsOf, type ExistingCliProject, readProject } from "../toolchain/read/project.ts";
import { workspaceMembers } from "../toolchain/read/workspace.ts";
import type { Toolchain } from "../toolchain/sdk.ts";
import { proposeCompile } from "./compile-setting.ts";
import { changedFiles, ignoreOutputs, restoreFiles } from "./git.ts";
import { installIfNeeded } from "./install.ts";
import { addSettings, type Change } from "./package-json.ts";
import { tryRuntimes } from "./trial.ts";
import { addWorkflow, workflowFile } from "./workflow-files.ts";

// This folder is `bootline init` for a repository that has a CLI already. It compiles the CLI and tries it on both runtimes, and
// only then writes anything: the settings, the workflow, and what the workflow needs.

export interface Adopted {
  readonly name: string;
  readonly folder: string;
  readonly changes: readonly Change[];
  /** Why the settings are what they are, and what the maintainer should know. */
  readonly notes: readonly string[];
}

/** The CLI that `dir` holds, itself or as the one command of its workspace. Undefined if it holds none. */
export function findExistingCli(dir: string): ExistingCliProject | undefined {
  if (!existsSync(join(dir, "package.json"))) return undefined;
  const top = realpathSync(dir);
  const hasBin = (folder: string): boolean => Object.keys(binsOf(readPackage(folder).json)).length > 0;
  const found = hasBin(top) ? [top] : workspaceMembers(top).filter(hasBin);
  const published = found.filter((folder) => !readPackage(folder).json.private);
  const [root, ...others] = published.length > 0 ? published : found;
  if (!root) return undefined;
  if (others.length > 0)
    throw new CliError(
      `this workspace has several CLIs: ${[root, ...others].map((each) => pathFrom(top, each)).join(", ")}`,
      {
        hint: `Name the one to ship, as in "bootline init ${pathFrom(top, root)}".`,
      },
    );
  const project = readProject(root, { isUncompiled: true });
  return project.kind === "existing-cli" && !isInstalled(root) ? project : undefined;
}

export async function adopt(project: ExistingCliProject, toolchain: Toolchain): Promise<Adopted> {
  const { root, bin: name, settings: given } = project;
  if (project.json.bootline && existsSync(workflowFile(project))) return { name, folder: root, changes: [], notes: [] };

  await installIfNeeded(project);
  const before = await changedFiles(root);
  const compile = given.compile ?? proposeCompile(project);
  const releaseUrl = releaseUrlOf(project);
  const trial = await withPreparedApp(
    { ...project, settings: { ...given, compile } },
    toolchain,
    { out: join(root, "dist"), releaseUrl },
    tryRuntimes,
  );
  const touched = (await changedFiles(root)).filter((file) => !before.includes(file));
  // A `prepack` may rewrite the README, say, which has no place in this change.
  const patch = join(devFolder(project), "compile.patch");
  const isRestored = touched.length > 0 && (await restoreFiles(root, touched, patch));
  const undone = isRestored ? ` That was taken back, and is kept as ${pathFrom(root, patch)}.` : "";

  const settings = { compile: compile || undefined, ...trial.settings, notify: true };
  const changes = [
    ...addSettings(root, settings),
    ...(await addWorkflow({ ...project, settings: { ...settings, ...given } }, toolchain.sdk)),
    ...(await ignoreOutputs(root)),
  ];
  const notes = [
    ...trial.notes,
    ...(touched.length > 0 ? [`Compiling changed ${touched.join(", ")}.${undone}`] : []),
    ...(releaseUrl
      ? []
      : [
          'package.json names no "repository" on GitHub. The workflow knows its own; elsewhere, pass --url to "bootline release".',
        ]),
  ];
  return { name, folder: root, changes, notes };
}
