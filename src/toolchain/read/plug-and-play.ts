import { existsSync } from "node:fs";
import { join } from "node:path";
import { isRecord } from "../../define/shape.ts";
import { foldersUpFrom } from "../../host/files/paths.ts";
import { printWarning } from "../../host/output/progress.ts";
import type { Project } from "./project.ts";

/** Yarn's default since version 2 keeps packages in zip files, where neither Bun nor a plain Node finds them. */
export function warnOfPlugAndPlay({ root, json }: Project): void {
  const folders = foldersUpFrom(root);
  const workspace = folders.find((folder) => existsSync(join(folder, ".pnp.cjs")));
  if (!workspace) return;
  // The file may be another project's, or left from an earlier install.
  const names = [json.dependencies, json.devDependencies].filter(isRecord).flatMap(Object.keys);
  if (names.length === 0 || names.some((name) => folders.some((each) => existsSync(join(each, "node_modules", name)))))
    return;
  printWarning(
    `bootline cannot read packages that Yarn installed with Plug'n'Play. Add "nodeLinker: node-modules" to ${join(workspace, ".yarnrc.yml")}, and run "yarn install".`,
  );
}
