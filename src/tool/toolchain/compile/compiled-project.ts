import { existsSync, mkdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { CliError } from "../../../runtime/errors.ts";
import { isSamePath } from "../../../runtime/host/files/paths.ts";
import { linkOrCopy } from "../../../runtime/host/files/read-write.ts";
import { removeQuietly, stagingFolder, withCleanUp } from "../../../runtime/host/files/staging.ts";
import { walk } from "../../../runtime/host/files/walk.ts";
import { devFolder } from "../dev/definitions-cache.ts";
import { outputPaths } from "../output-folder.ts";
import { isWithin } from "../paths.ts";
import { managerOf } from "../read/package-manager.ts";
import { dependencyNames, findInstalled, readPackage, warnOfPlugAndPlay } from "../read/packages.ts";
import { type Project, readProject } from "../read/project.ts";
import { COMPILING_ENV, runStep } from "./run-steps.ts";
import { compileSteps, runsScript, type Step, scriptsOf } from "./steps.ts";

/** Compiles a project that was read with `isUncompiled`, and gives `work` the result. */
export async function withCompiled<T>(
  uncompiled: Project,
  out: string,
  work: (project: Project) => Promise<T>,
): Promise<T> {
  const { root, settings } = uncompiled;
  const isNested = isSamePath(process.env[COMPILING_ENV] ?? "", root);
  const steps = isNested ? [] : compileSteps(uncompiled).filter((step) => !hasStartedThisRun(step));
  if (steps.length > 0) {
    refuseUninstalled(uncompiled);
    await keepingOutputs(uncompiled, out, async () => {
      for (const step of steps) await runStep(step, root);
    });
  }
  try {
    // A `prepack` may strip the settings from package.json.
    return await work({ ...readProject(root), settings });
  } finally {
    // `postpack` takes away what `prepack` made only for the package, such as a manifest that would go stale.
    for (const { folder } of steps.filter((step) => runs(step, "prepack")))
      if (scriptsOf(readPackage(folder).json).postpack) await runStep({ folder, script: "postpack" }, root);
  }
}

/** Whether bootline was called by the step's own script, or by that script's `post` hook. The step has then done its work. */
function hasStartedThisRun(step: Step): boolean {
  const event = process.env.npm_lifecycle_event;
  if (!event || !isSamePath(process.cwd(), step.folder)) return false;
  const compiles = Object.hasOwn(scriptsOf(readPackage(step.folder).json), event);
  return (compiles && runs(step, event)) || (event.startsWith("post") && runs(step, event.slice("post".length)));
}

function runs(step: Step, script: string): boolean {
  const command = "script" in step ? `npm run ${step.script}` : step.command;
  return runsScript(command, script, scriptsOf(readPackage(step.folder).json));
}

/** Without its compiler, a script would only get as far as deleting the old output. */
function refuseUninstalled(project: Project): void {
  const tools = dependencyNames(project.json, "devDependencies").filter((name) => name !== "bootline");
  if (tools.length === 0 || tools.some((name) => findInstalled(name, project.root))) return;
  warnOfPlugAndPlay(project);
  throw new CliError("the package's dev dependencies are not installed, so it cannot be compiled", {
    hint: `Run "${managerOf(project.root).name} install". If it is compiled already, set "bootline.compile" to false.`,
  });
}

/** A compiler often empties dist, where earlier releases and other targets' binaries lie. Those are put back. */
async function keepingOutputs(project: Project, out: string, compile: () => Promise<void>): Promise<void> {
  const files = [...new Set([out, join(project.root, "dist")])]
    .filter((folder) => isWithin(project.root, folder))
    .flatMap((folder) => [...outputPaths(folder), join(folder, "release/.npmignore")])
    .filter(existsSync)
    .flatMap((path) => (statSync(path).isFile() ? [path] : walk(path).map((inner) => join(path, inner))))
    .filter((path) => statSync(path).isFile());
  if (files.length === 0) return compile();
  const aside = stagingFolder(devFolder(project));
  for (const [index, file] of files.entries()) linkOrCopy(file, join(aside, String(index)));
  const restore = (): void => {
    for (const [index, file] of files.entries()) {
      if (existsSync(file) || !existsSync(join(aside, String(index)))) continue;
      mkdirSync(dirname(file), { recursive: true });
      linkOrCopy(join(aside, String(index)), file);
    }
    removeQuietly(aside);
  };
  return withCleanUp(restore, compile);
}
