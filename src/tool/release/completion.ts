import { CliError } from "../../runtime/errors.ts";
import { blankEnv } from "../../runtime/host/system/machine.ts";
import { ownBun } from "../../runtime/host/system/package-manager.ts";
import { findOnPath } from "../../runtime/host/system/programs.ts";
import { argumentsFor, printedScript, SHELLS, type Shell } from "../../runtime/install/completion-script.ts";
import { withEmptyFolder } from "../toolchain/check/isolation.ts";
import type { PreparedApp } from "../toolchain/prepare/prepared-app.ts";
import type { ReleaseFacts } from "./release-facts.ts";

/** How a package manager gets the program's completion scripts. Refuses a setting that gives none. */
export async function findCompletion(app: PreparedApp): Promise<ReleaseFacts["completion"]> {
  if (app.inspection.commands.some(({ path, builtin }) => builtin && path === "completion")) return "builtin";
  const words = app.project.settings.completion;
  if (!words) return [];
  const shells = await shellsThatComplete(app, words);
  if (shells.length > 0) return shells.map((shell) => [shell, argumentsFor(words, shell)]);
  throw new CliError(`"${app.inspection.manifest.name} ${words.join(" ")}" prints no script for ${SHELLS.join(", ")}`, {
    hint: 'Nothing was released. Correct "bootline.completion", or remove it.',
  });
}

/** The shells for which an existing CLI prints a script, if it is given these words. */
export function shellsThatComplete({ project, toolchain }: PreparedApp, words: readonly string[]): Promise<Shell[]> {
  return withEmptyFolder(project.root, toolchain.cache, async (cwd) => {
    const [node] = findOnPath("node");
    const { file, env } = node ? { file: node, env: blankEnv(cwd) } : ownBun(blankEnv(cwd));
    return SHELLS.filter((shell) => printedScript([file, project.entry, ...words], shell, { cwd, env }));
  });
}
