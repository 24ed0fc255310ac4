import { existsSync } from "node:fs";
import { join } from "node:path";
import { isBareSpecifier, packageNameOf } from "../../../runtime/text/specifiers.ts";
import { findInstalled, installedName } from "../read/packages.ts";
import type { Project } from "../read/project.ts";
import { findTarget } from "../targets.ts";
import type { Outcome, TargetResult } from "./results.ts";

const MISSING_MODULE = /Cannot find (?:module|package) ['"]([^'"\n]+)['"]/g;
const MISSING_FILE = /ENOENT[^'\n]*'([^'\n]+)'/g;

export const LAUNCHER_HINT =
  "the CLI looks for a copy of itself in the project, and a global install would fail too. Install it in the case's folder.";

/** What to try next. Each hint needs evidence from the runs, since a wrong hint costs more than none. */
export function hintsFor(
  project: Project,
  source: Outcome,
  results: readonly TargetResult[],
  timeout: number,
): string[] {
  const differing = results.filter(({ difference }) => difference);
  const missing = differing.flatMap((result) => missingHints(project, source, result));
  if (missing.length > 0 || differing.length === 0) return [...new Set(missing)];
  if (differing.some(({ difference }) => difference?.kind === "limit") && source.seconds > timeout / 4)
    return [`the source took ${Math.ceil(source.seconds)} s, so a higher --timeout may be all that is needed.`];
  const isBun = ({ target }: TargetResult): boolean => findTarget(target).runtime === "bun";
  if (!differing.every(isBun)) return [];
  return results.every(isBun)
    ? ["verify a Node target too. If that is the same, the difference is Bun's."]
    : ["only Bun differs, so release a Node target, or avoid what Bun lacks."];
}

/** The files and packages that the project has, and that only the build says it cannot find. */
function missingHints({ root, kind }: Project, source: Outcome, build: Outcome): string[] {
  const named = (pattern: RegExp): string[] =>
    [...(build.stdout + build.stderr).matchAll(pattern)]
      .map(([, name = ""]) => name)
      .filter((name) => !(source.stdout + source.stderr).includes(name));
  const modules = named(MISSING_MODULE);
  const packages = modules.filter(isBareSpecifier).map(packageNameOf);
  // In a run's output, one of these stands for the program's own folder.
  const own = kind === "app" ? "<app>/" : `node_modules/${installedName(root)}/`;
  const files = [...modules, ...named(MISSING_FILE)]
    .map((path) => path.replaceAll("\\", "/"))
    .flatMap((path) => (path.startsWith(own) ? [path.slice(own.length)] : []));
  return [
    ...packages
      .filter((name) => findInstalled(name, root) && name !== installedName(root))
      .map((name) => `the build did not find the package ${name}. List it under "bootline.unpack".`),
    ...files
      .filter((path) => existsSync(join(root, path)))
      .map((path) => `the build did not find ${path}. List it under "bootline.assets".`),
  ];
}
