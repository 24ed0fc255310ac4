import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { readJsonFile } from "../../runtime/host/files/json-file.ts";
import { walk } from "../../runtime/host/files/walk.ts";
import { type ArchiveEntry, writeTarGz } from "./archive.ts";

/** Packs the bootline package in `sdk` as npm would, less what only its own development needs. */
export async function packSdk(sdk: string, tarball: string): Promise<void> {
  const { scripts: _scripts, devDependencies: _tools, ...json } = readJsonFile(join(sdk, "package.json")) ?? {};
  // The tool fetches pkg when a Node binary is first built, so no app needs to install it.
  Reflect.deleteProperty(json.optionalDependencies ?? {}, "@yao-pkg/pkg");
  const listed = [...(json.files as string[]), "LICENSE", "README.md"].filter((path) => existsSync(join(sdk, path)));
  const paths = listed.flatMap((path) =>
    statSync(join(sdk, path)).isFile() ? [path] : walk(join(sdk, path)).map((inner) => `${path}/${inner}`),
  );
  const entries: ArchiveEntry[] = [
    { name: "package/package.json", text: `${JSON.stringify(json, null, 2)}\n` },
    ...paths
      .filter((path) => !path.endsWith("/"))
      .map((path) => ({ name: `package/${path}`, file: join(sdk, path), executable: path === "dist/bin.js" })),
  ];
  await writeTarGz(entries, tarball);
}
