import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { basename, dirname, join, sep } from "node:path";
import { linkOrCopy } from "../../../runtime/host/files/read-write.ts";
import { pathFolders } from "../../../runtime/host/process/env.ts";
import { EXECUTABLE, isWindows } from "../../../runtime/host/process/runtime.ts";
import { isolationPrefix } from "../check/isolation.ts";
import { linkExternals } from "../check/smoke-test.ts";
import { isWithin } from "../paths.ts";
import { bundledPackages, type PreparedApp } from "../prepare/prepared-app.ts";
import { installedRoot } from "../read/packages.ts";
import type { Target } from "../targets.ts";
import type { Runnable, SourceProgram } from "./source-program.ts";

export interface Build {
  readonly target: Target;
  readonly path: string;
}

/** A copy of the build as its user has it: without the source and, if it is a binary, without a Node. */
export async function builtProgram(
  app: PreparedApp,
  { target, path }: Build,
  source: SourceProgram,
  scratch: string,
): Promise<Runnable> {
  const copy = join(scratch, target.name, basename(path));
  const isScript = target.runtime === "js";
  mkdirSync(dirname(copy));
  if (isScript) cpSync(dirname(path), dirname(copy), { recursive: true });
  else linkOrCopy(path, copy);
  // The `js` target's package.json asks for its external packages, so its user has them. They lie in the project.
  const needsProject = isScript && linkExternals(app, dirname(copy)) > 0;
  const hidden = needsProject
    ? []
    : await isolationPrefix([app.project.root, ...(await linkedPackages(app, target))], [scratch, source.runtime]);
  const isOnBun = source.runtime === EXECUTABLE;
  return {
    name: target.name,
    command: [...hidden, ...(isScript ? [source.runtime, copy, ...(isOnBun ? ["--"] : [])] : [copy])],
    env: isScript && isOnBun ? source.env : {},
    ...(isScript ? { path: source.path } : pathWithoutNode(join(scratch, "path"))),
    files: [copy, source.runtime],
    isIsolated: hidden.length > 0 || needsProject,
  };
}

/** The packages of a workspace that the build took in, which lie outside the project's folder. */
async function linkedPackages(app: PreparedApp, target: Target): Promise<string[]> {
  const analysis = await app.analyse(target.runtime);
  const roots = [...bundledPackages(analysis), ...(analysis.plan?.packages ?? []).map(({ root }) => root)];
  return roots.filter((root) => !installedRoot(root + sep) && !isWithin(app.project.root, root));
}

/** This process's PATH without any Node. A folder such as /usr/bin is mirrored, so that its other programs stay. */
function pathWithoutNode(parent: string): Pick<Runnable, "path" | "mirrors"> {
  const isNode = (name: string): boolean => /^node(js)?(\.exe|\.cmd)?$/i.test(name);
  const mirrors: [string, string][] = [];
  const path = pathFolders().flatMap((folder, index) => {
    if (!["node", "nodejs", "node.exe", "node.cmd"].some((name) => existsSync(join(folder, name)))) return [folder];
    // On Windows, links need special rights, and Node has a folder to itself.
    if (isWindows) return [];
    const mirror = join(parent, String(index), "bin");
    mirrors.push([mirror, folder]);
    if (existsSync(mirror)) return [mirror];
    mkdirSync(mirror, { recursive: true });
    for (const name of readdirSync(folder)) if (!isNode(name)) symlinkSync(join(folder, name), join(mirror, name));
    return [mirror];
  });
  return { path, mirrors };
}
