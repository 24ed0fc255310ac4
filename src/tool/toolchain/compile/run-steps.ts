import { existsSync } from "node:fs";
import { join } from "node:path";
import { CliError } from "../../../runtime/errors.ts";
import { foldersUpFrom } from "../../../runtime/host/files/paths.ts";
import { printStatus } from "../../../runtime/host/output/progress.ts";
import { type Env, PATH_DELIMITER, pathFolders, withEnv } from "../../../runtime/host/process/env.ts";
import { findOnPath, runInForeground } from "../../../runtime/host/system/programs.ts";
import { pathFrom } from "../paths.ts";
import { managerOf, type PackageManager } from "../read/package-manager.ts";
import type { Step } from "./steps.ts";

/** Holds the folder of the project that is being compiled. A bootline that a script starts then does not compile it again. */
export const COMPILING_ENV = "BOOTLINE_COMPILING";

/** Runs one step for the project in `root`. What the step prints goes to stderr, since stdout may be JSON. */
export async function runStep(step: Step, root: string): Promise<void> {
  const manager = managerOf(step.folder);
  const text = "script" in step ? `${manager.name} run ${step.script}` : step.command;
  const place = step.folder === root ? "" : ` in ${pathFrom(root, step.folder)}`;
  printStatus(`Running ${text}${place}`);
  const bins = foldersUpFrom(step.folder).map((folder) => join(folder, "node_modules/.bin"));
  const PATH = [...bins.filter(existsSync), ...pathFolders()].join(PATH_DELIMITER);
  const env = withEnv(process.env, { PATH, [COMPILING_ENV]: root, ...linkerEnv(manager) });
  const options = { cwd: step.folder, env, stdio: ["inherit", 2, 2] as ["inherit", 2, 2] };
  const code =
    "script" in step
      ? await runInForeground(findManager(manager), ["run", step.script], options)
      : await runInForeground(step.command, [], { ...options, shell: true });
  if (code !== 0)
    throw new CliError(`"${text}" failed${place} with exit code ${code}`, {
      hint: 'Nothing was built. To compile in another way, set "bootline.compile" to a command, or to false.',
    });
}

export function findManager({ name, isPinned }: PackageManager): string {
  const [file] = findOnPath(name);
  if (file) return file;
  throw new CliError(`this project uses ${name}, which is not on PATH`, {
    hint: isPinned && name !== "bun" ? 'Install it, or run "corepack enable".' : "Install it.",
  });
}

/** Yarn runs scripts only under the linker that installed the packages, and a build needs real folders. */
function linkerEnv({ isModernYarn, top }: PackageManager): Env {
  return isModernYarn && existsSync(join(top, "node_modules/.yarn-state.yml"))
    ? { YARN_NODE_LINKER: "node-modules" }
    : {};
}
