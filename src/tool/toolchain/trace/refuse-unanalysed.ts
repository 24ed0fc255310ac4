import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { CliError } from "../../../runtime/errors.ts";
import { SCRIPT_FILE } from "../../../runtime/text/specifiers.ts";
import { pathFrom } from "../paths.ts";
import { usedPaths } from "./metafile.ts";
import type { BundlePartition } from "./partition.ts";

/**
 * Fails if the finished bundle holds a script that the analysis has not read. Such a module might look for files beside
 * its source, and would find them only on the machine that built it. `isGenerated` knows the modules that the build wrote.
 */
export function refuseUnanalysed(
  metafile: Bun.BuildMetafile,
  { bundled }: BundlePartition,
  root: string,
  isGenerated: (file: string) => boolean,
): void {
  const analysed = new Set([...bundled.keys()].map(({ file }) => file));
  const missed = [...usedPaths(metafile)]
    .map((path) => resolve(root, path))
    .find((file) => SCRIPT_FILE.test(file) && !analysed.has(file) && !isGenerated(file) && existsSync(file));
  if (!missed) return;
  throw new CliError(`${pathFrom(root, missed)} is in the bundle, but the build's analysis did not see it`, {
    hint: 'This is a fault in bootline. If the file is in a package, list that package under "bootline.unpack".',
  });
}
