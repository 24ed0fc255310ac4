import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Prerendered } from "../../../runtime/boot/prerendered.ts";
import { type BundleInput, relativeSpecifier } from "../bundler/bundle.ts";
import { pathFrom } from "../paths.ts";
import type { Inspection } from "../read/inspection.ts";
import type { Project } from "../read/project.ts";
import { runtimeSources } from "../sdk.ts";
import { entryModules, helpData, isPlainData } from "./entry-module.ts";
import { prerenderTable } from "./prerender.ts";

const quote = JSON.stringify;

// This folder writes the modules that a build adds to the program's own. They exist only in memory: an entry, the manifest
// with a lazy import for each command, and the data for help.

export interface Generated {
  readonly input: BundleInput;
  readonly entry: string;
}

/** Writes an entry that comes before the pipeline. `from` gives the specifier of a runtime file, and `launch` loads the pipeline. */
type EntryWriter = (from: (file: string) => string, launch: string) => string;

export const existingCliEntry: EntryWriter = (from, launch) =>
  `import { launchExisting } from ${from("boot/launch-existing.ts")};\nlaunchExisting(${launch});`;

export async function prerenderedEntry(prerendered: Prerendered, inspection: Inspection): Promise<EntryWriter> {
  const table = await prerenderTable(inspection);
  return (from, launch) => `import { printOrLaunch } from ${from("boot/prerendered.ts")};
import { printWithBun } from ${from("host/output/bun-stdout.ts")};
printOrLaunch(${quote(prerendered)}, () => ${quote(table)}, printWithBun, ${launch});`;
}

/** `cli` is the file with `defineCli`, if there is one. */
export function generateModules(
  { root, json, settings }: Project,
  inspection: Inspection,
  sdk: string,
  { cli, writeEntry }: { cli?: string; writeEntry: EntryWriter | undefined },
): Generated {
  const folder = join(root, ".bootline");
  // bootline's own tool imports the runtime by relative paths, and must not end up with two copies.
  const runtimeBase = json.name === "bootline" && settings.entry ? root : folder;
  const [entry, pipeline, help] = [join(folder, "main.js"), join(folder, "app.js"), join(folder, "help.js")];
  const near = (file: string): string => relativeSpecifier(folder, file);
  const from = (file: string): string => quote(near(join(runtimeBase, "src/runtime", file)));
  const { listings, specs } = helpData(inspection);
  const files = {
    ...runtimeSources(sdk, runtimeBase),
    [help]: `export const listings = ${quote(listings)};\nexport const specs = ${quote(specs)};`,
    ...(writeEntry && { [entry]: writeEntry(from, `() => import(${quote(near(pipeline))})`) }),
    ...entryModules(inspection, writeEntry ? pipeline : entry, {
      runtime: (path) => near(join(runtimeBase, path)),
      project: (path) => near(join(root, path)),
      cli: cli && pathFrom(root, cli),
      isCliData: cli !== undefined && isPlainData(readFileSync(cli, "utf8")),
      help: `import(${quote(near(help))})`,
    }),
  };
  return { input: { root, runtimeBase, files }, entry };
}
