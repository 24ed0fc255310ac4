import { runsScript, scriptsOf, withLinkedPackages } from "../toolchain/compile/steps.ts";
import { pathFrom } from "../toolchain/paths.ts";
import { managerOf, type PackageManager } from "../toolchain/read/package-manager.ts";
import { readPackage } from "../toolchain/read/packages.ts";
import type { Project } from "../toolchain/read/project.ts";
import { quoteIfNeeded } from "../toolchain/shell-words.ts";

const FOLDER_FLAGS: Record<PackageManager["name"], string> = {
  npm: "--prefix",
  pnpm: "--dir",
  yarn: "--cwd",
  bun: "--cwd",
};
/** `prepare` also installs git hooks, and `prepublishOnly` runs tests. Either one compiles only if it names a compiler. */
const COMPILER = /\b(build|compile|tsc|babel|rollup|tsup|tsdown|esbuild|webpack|unbuild|ncc|swc|pkgroll)\b/;

/** The command that turns a checkout into what its users get, or false if there is nothing to do. */
export function proposeCompile({ root }: Project): string | false {
  const { name, top } = managerOf(root);
  const steps = withLinkedPackages(root).flatMap((folder) => scriptsIn(folder).map((script) => ({ folder, script })));
  // Some workspaces compile all their members from the root.
  const isCentral = top !== root && !buildScriptIn(root) && buildScriptIn(top) !== undefined;
  const all = isCentral
    ? [{ folder: top, script: buildScriptIn(top) as string }, ...steps.filter(({ folder }) => folder === root)]
    : steps;
  const commands = all.map(({ folder, script }) => {
    const place = folder === root ? "" : ` ${FOLDER_FLAGS[name]} ${quoteIfNeeded(pathFrom(root, folder))}`;
    return name === "bun" ? `bun run${place} ${script}` : `${name}${place} run ${script}`;
  });
  return commands.length > 0 && commands.join(" && ");
}

/** A `prepack` often only adds to the output of `build`, as oclif's does. Then both must run. */
function scriptsIn(folder: string): string[] {
  const scripts = scriptsOf(readPackage(folder).json);
  const [build, { prepack }] = [buildScriptIn(folder), scripts];
  if (!prepack) return build ? [build] : [];
  const isCovered = !build || runsScript(prepack, build, scripts) || prepack.includes(scripts[build] ?? "");
  return isCovered ? ["prepack"] : [build, "prepack"];
}

function buildScriptIn(folder: string): string | undefined {
  const scripts = scriptsOf(readPackage(folder).json);
  return (
    ["build", "compile"].find((name) => scripts[name]) ??
    ["prepare", "prepublishOnly", "prepublish"].find((name) => COMPILER.test(scripts[name] ?? ""))
  );
}
