import { join } from "node:path";
import { writeIfChanged } from "../../../runtime/host/files/json-file.ts";
import { isInternal } from "../../../runtime/program/catalog.ts";
import { longFlags } from "../../../runtime/program/flags.ts";
import { entryModules } from "../generate/entry-module.ts";
import { pathFrom } from "../paths.ts";
import type { Inspection } from "../read/inspection.ts";
import type { AppProject, Project } from "../read/project.ts";
import { runtimeTsconfig } from "../read/tsconfig.ts";
import type { Toolchain } from "../sdk.ts";
import { devFolder, readDefinitions } from "./definitions-cache.ts";

interface SourceEntry {
  readonly script: string;
  readonly sources: readonly string[];
  readonly tsconfig?: string;
}

interface ProgramSource {
  name(): Promise<string>;
  /** The long flags that the program takes before any command, or "any" if that cannot be known. */
  rootFlags(): Promise<readonly string[] | "any">;
  entryForBun(): Promise<SourceEntry>;
  entryForNode(staging: string): Promise<SourceEntry>;
}

export function openSource(project: Project, toolchain: Toolchain): ProgramSource {
  if (project.kind === "existing-cli") {
    const entry = async (): Promise<SourceEntry> => ({ script: project.entry, sources: [] });
    return { name: async () => project.bin, rootFlags: async () => "any", entryForBun: entry, entryForNode: entry };
  }
  return {
    name: async () => (await readDefinitions(project, toolchain)).manifest.name,
    rootFlags: async () => rootFlags(await readDefinitions(project, toolchain)),
    entryForBun: () => writeDevEntry(project, toolchain),
    entryForNode: async (staging) => (await import("./on-node.ts")).bundleForNode(project, toolchain, staging),
  };
}

function rootFlags({ manifest, commands }: Inspection): readonly string[] | "any" {
  const root = commands.find(({ path }) => path === "")?.spec;
  if (!root || root.raw) return "any";
  const aliases = Object.keys(manifest.aliases ?? {}).map((flag) => flag.slice(2));
  return [...[...manifest.options, ...root.options].flatMap(longFlags), ...aliases];
}

/** Writes the entry module that a build would have, without the builtins that install a binary. */
async function writeDevEntry(project: AppProject, toolchain: Toolchain): Promise<SourceEntry> {
  const tsconfig = await runtimeTsconfig(project);
  const all = await readDefinitions(project, toolchain);
  const inspection = { ...all, commands: all.commands.filter(({ path }) => !isInternal(path)) };
  const script = join(devFolder(project), "dev.mjs");
  const modules = entryModules(inspection, script, {
    runtime: (path) => join(toolchain.sdk, path),
    project: (path) => join(project.root, path),
    cli: pathFrom(project.root, project.entry),
  });
  for (const [path, code] of Object.entries(modules)) writeIfChanged(path, code);
  return { script, sources: inspection.loaded ?? [], tsconfig };
}
