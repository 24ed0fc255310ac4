import { existsSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { withProgress } from "../host/output/progress.ts";
import type { PreparedApp } from "../toolchain/prepared-app.ts";
import { type BinaryTarget, executableName } from "../toolchain/targets.ts";
import { type ArchiveEntry, writeTarGz, writeZip } from "./archive.ts";
import type { Packed } from "./facts.ts";
import { legalFiles, type TextFile } from "./legal.ts";
import { manualPages, toManPage } from "./manual.ts";

/** An app's pages come from its manifest, and an existing CLI's from package.json's `man`. */
export function manPages({ project, inspection }: PreparedApp): TextFile[] {
  if (!project.bin) {
    return manualPages(inspection).map((page) => ({
      name: `man/${page.stem}.1`,
      text: toManPage(page, inspection.manifest.version),
    }));
  }
  const files = [project.json.man ?? []].flat().map((file) => join(project.root, String(file)));
  return files
    .filter((file) => file.endsWith(".1") && existsSync(file))
    .map((file) => ({ name: `man/${basename(file)}`, text: readFileSync(file, "utf8") }));
}

/** Writes one target's archive into `folder`. */
export async function packTarget(
  app: PreparedApp,
  target: BinaryTarget,
  binary: string,
  pages: readonly TextFile[],
  folder: string,
): Promise<Packed> {
  const { name } = app.inspection.manifest;
  const isZip = target.os === "windows";
  const file = `${name}-${target.name}.${isZip ? "zip" : "tar.gz"}`;
  const entries: ArchiveEntry[] = [
    { name: executableName(name, target), file: binary, executable: true },
    ...(await legalFiles(app, target)),
    ...pages,
  ];
  const digest = await withProgress(`Packing ${file}`, (progress) =>
    (isZip ? writeZip : writeTarGz)(entries, join(folder, file), progress),
  );
  return { target, binary, file, ...digest };
}
