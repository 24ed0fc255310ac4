import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { hashFile } from "../../runtime/host/files/read-write.ts";
import { withProgress } from "../../runtime/host/output/progress.ts";
import { writeBlockMap } from "../../runtime/install/blocks.ts";
import { toManPage } from "../../runtime/program/help/manual.ts";
import type { PreparedApp } from "../toolchain/prepare/prepared-app.ts";
import { type BinaryTarget, executableName } from "../toolchain/targets.ts";
import { type ArchiveEntry, writeTarGz, writeZip } from "./archive.ts";
import { legalFiles, type TextFile } from "./legal.ts";
import { manualPages } from "./manual.ts";
import type { PackedTarget } from "./release-facts.ts";

/** An app's pages come from its manifest, and an existing CLI's from package.json's `man`. */
export function manPages({ project, inspection }: PreparedApp): TextFile[] {
  if (project.kind === "app") {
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

/** Writes one target's archive, and the map of its binary's blocks, into `folder`. */
export async function packTarget(
  app: PreparedApp,
  target: BinaryTarget,
  binary: string,
  pages: readonly TextFile[],
  folder: string,
): Promise<PackedTarget> {
  const { name } = app.inspection.manifest;
  const isZip = target.os === "windows";
  const file = `${name}-${target.name}.${isZip ? "zip" : "tar.gz"}`;
  const entries: ArchiveEntry[] = [
    { name: executableName(name, target), file: binary, executable: true },
    ...(await legalFiles(app, target)),
    ...pages,
  ];
  const { blocks, offset, ...digest } = await withProgress(`Packing ${file}`, (progress) =>
    (isZip ? writeZip : writeTarGz)(entries, join(folder, file), progress),
  );
  const map = writeBlockMap(blocks);
  const mapFile = `${name}-${target.name}.blocks`;
  writeFileSync(join(folder, mapFile), map);
  const mapDigest = { sha256: createHash("sha256").update(map).digest("hex"), size: map.length };
  const blockMap = { file: mapFile, ...mapDigest, offset, binarySha256: await hashFile(binary) };
  return { target, binary, file, ...digest, blocks: blockMap };
}
