import { isRecord } from "../../../runtime/define/shape.ts";
import { findInstalled, isInstalled, readPackage, runtimeDependencies } from "../read/packages.ts";
import type { PackageJson, Project } from "../read/project.ts";

// This folder runs a project's own compiler before a build, so that no binary is made of stale output.

/** A script of the package.json in `folder`, or a line for the shell that runs there. */
export type Step = { readonly folder: string } & ({ readonly script: string } | { readonly command: string });

const ONLY_BOOTLINE = /^(?:(?:npx|bunx|pnpm|yarn)(?: exec| run)? )?bootline\b[^&|;]*$/;

/** What compiles the project, in order. An app is built from its sources, so it has only what its settings name. */
export function compileSteps({ kind, root, settings: { compile } }: Project): Step[] {
  if (compile === false || isInstalled(root)) return [];
  if (compile !== undefined) return [{ folder: root, command: compile }];
  if (kind === "app") return [];
  return withLinkedPackages(root).flatMap((folder) => {
    const script = ["prepack", "build"].find((name) => scriptsOf(readPackage(folder).json)[name]);
    return script ? [{ folder, script }] : [];
  });
}

/** A package's scripts, less those that do nothing but call bootline. */
export function scriptsOf({ scripts }: PackageJson): Record<string, string> {
  const all = Object.entries(isRecord(scripts) ? scripts : {});
  return Object.fromEntries(
    all.filter(([, text]) => typeof text === "string" && !ONLY_BOOTLINE.test(text.trim())),
  ) as Record<string, string>;
}

/** The workspace's packages that the one in `root` depends on, each after its own dependencies, and then `root`. */
export function withLinkedPackages(root: string, seen = new Set<string>()): string[] {
  if (seen.has(root) || isInstalled(root)) return [];
  seen.add(root);
  const dependencies = runtimeDependencies(readPackage(root).json).flatMap((name) => findInstalled(name, root) ?? []);
  return [...dependencies.flatMap((folder) => withLinkedPackages(folder, seen)), root];
}

/** Whether a command runs the script `wanted`, directly or through other scripts. */
export function runsScript(
  command: string,
  wanted: string,
  scripts: Record<string, string>,
  seen = new Set<string>(),
): boolean {
  return command.split(/&&|[;|]/).some((part) => {
    const [runner = "", ...words] = part.trim().split(/[\s"']+/);
    if (!/^(npm|pnpm|yarn|bun|nr|node|run-[sp]|npm-run-all2?|\$npm_execpath)$/.test(runner)) return false;
    return words.some((word) => {
      if (word === wanted) return true;
      if (seen.has(word) || !Object.hasOwn(scripts, word)) return false;
      seen.add(word);
      return runsScript(scripts[word] ?? "", wanted, scripts, seen);
    });
  });
}
