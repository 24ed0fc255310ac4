import { dirname, join } from "node:path";
import { findUp } from "../../host/files/paths.ts";
import { printWarning } from "../../host/output/progress.ts";
import { dependencyNames } from "./packages.ts";
import type { Project } from "./project.ts";

/** Yarn's default since version 2 keeps packages in zip files, where neither Bun nor a plain Node finds them. */
export function warnOfPlugAndPlay({ root, json }: Project): void {
  const loader = findUp(".pnp.cjs", root);
  if (!loader) return;
  // The file may be another project's, or left from an earlier install.
  const names = [...dependencyNames(json, "dependencies"), ...dependencyNames(json, "devDependencies")];
  if (names.length === 0 || names.some((name) => findUp(join("node_modules", name), root))) return;
  printWarning(
    `bootline cannot read packages that Yarn installed with Plug'n'Play. Add "nodeLinker: node-modules" to ${join(dirname(loader), ".yarnrc.yml")}, and run "yarn install".`,
  );
}
