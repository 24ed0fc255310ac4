import { join } from "node:path";
import { writeFileAtomically } from "../host/files/json-file.ts";
import { ownBun } from "../host/system/package-manager.ts";
import { handOver } from "../host/system/programs.ts";
import { entryModules, helpData } from "./generate/entry-module.ts";
import { inspectProject, sourceFlags } from "./read/definitions.ts";
import { type Project, pathFrom } from "./read/project.ts";
import type { Toolchain } from "./sdk.ts";

/** Runs the app from its sources, on the Bun that bootline carries. Returns its exit code. */
export async function runFromSource(project: Project, toolchain: Toolchain, words: readonly string[]): Promise<number> {
  const { file, env } = ownBun();
  const flags = [...(await sourceFlags(project, toolchain.sdk)), ...(project.settings.execArgv?.bun ?? [])];
  if (project.bin) return handOver(file, [...flags, project.entry, "--", ...words], { env });

  const inspection = await inspectProject(project, toolchain);
  const commands = inspection.commands.filter(({ path }) => !path.startsWith("__"));
  // Inside the project, so that readAsset finds its package.json from there.
  const entry = join(project.root, "node_modules/.cache/bootline/dev.mjs");
  const modules = entryModules({ ...inspection, commands }, entry, {
    runtime: (path) => join(toolchain.sdk, path),
    project: (path) => join(project.root, path),
    cli: pathFrom(project.root, project.entry),
    help: `Promise.resolve(${JSON.stringify(helpData({ ...inspection, commands }))})`,
  });
  for (const [path, code] of Object.entries(modules)) writeFileAtomically(path, code);
  return handOver(file, [...flags, entry, "--", ...words], { env });
}
