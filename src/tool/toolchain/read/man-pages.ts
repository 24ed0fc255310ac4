import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { isRecord } from "../../../runtime/define/shape.ts";
import { walk } from "../../../runtime/host/files/walk.ts";
import { isWithin, pathFrom } from "../paths.ts";
import type { Project } from "./project.ts";

/** The pages that npm would install for this package, as paths from its folder. */
export function manPagePaths({ root, json: { man, directories } }: Project): string[] {
  const folder = isRecord(directories) && typeof directories.man === "string" ? join(root, directories.man) : undefined;
  const inFolder = folder && existsSync(folder) ? walk(folder).map((path) => join(folder, path)) : [];
  const files = man ? [man].flat().map((path) => join(root, String(path))) : inFolder;
  return files
    .filter((file) => /\.[1-8](\.gz)?$/.test(file) && isWithin(root, file))
    .filter((file) => statSync(file, { throwIfNoEntry: false })?.isFile())
    .map((file) => pathFrom(root, file));
}
