import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { hashFile } from "../../runtime/host/files/read-write.ts";
import { withProgress } from "../../runtime/host/output/progress.ts";
import { writeBlockMap } from "../../runtime/install/blocks.ts";
import { toManPage } from "../../runtime/program/help/manual.ts";
import type { PreparedApp } from "../toolchain/prepare/prepared-app.ts";
import { manPagePaths } from "../toolchain/read/man-pages.ts";
import { otherNamesOf } from "../toolchain/read/project.ts";
import { type BinaryTarget, executableName } from "../toolchain/targets.ts";
import { type ArchiveEntry, writeTarGz, writeZip } from "./archive.ts";
import { legalFiles } from "./legal.ts";
import { manualPages } from "./manual.ts";
import type { PackedTarget } from "./release-facts.ts";

/** An app's pages come from its manifest, and an existing CLI's from package.json's `man`. */
export function manPages({ project, inspection }: PreparedApp): ArchiveEntry[] {
  if (project.kind === "app") {
    return manualPages(inspection).map((page) => ({
      name: `man/${page.stem}.1`,
      text: toManPage(page, inspection.manifest.version),
    }));
  }
  return manPagePaths(project).map((path) => ({ name: `man/${basename(path)}`, file: join(project.root, path) }));
}

/** Writes one target's archive, and the map of its binary's blocks, into `folder`. */
export async function packTarget(
  app: PreparedApp,
  target: BinaryTarget,
  binary: string,
  pages: readonly ArchiveEntry[],
  folder: string,
): Promise<PackedTarget> {
  const { name } = app.inspection.manifest;
  const isZip = target.os === "windows";
  const file = `${name}-${target.name}.${isZip ? "zip" : "tar.gz"}`;
  const entries: ArchiveEntry[] = [
    { name: executableName(name, target), file: binary, executable: true },
    // A zip file has no links. The installer makes them there.
    ...(isZip ? [] : otherNamesOf(app.project)).map((other) => ({ name: other, text: "", linkTo: name })),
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
