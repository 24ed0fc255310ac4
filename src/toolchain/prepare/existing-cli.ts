import { leftOutWarnings } from "../compat/missing-for-users.ts";
import { shippedScripts } from "../compat/shipped-scripts.ts";
import { existingCliEntry, generateModules } from "../generate/modules.ts";
import { planExistingFiles } from "../layout/existing-cli-files.ts";
import { inspectExistingCli } from "../read/definitions.ts";
import { installedName } from "../read/packages.ts";
import type { ExistingCliProject } from "../read/project.ts";
import type { Analysis, PreparedApp, ProgramKind } from "./prepared-app.ts";

/** An existing CLI is never bundled, since no analysis can prove that safe. It is embedded as files, and runs from disk. */
export function existingCliKind(project: ExistingCliProject): ProgramKind {
  return {
    inspect: (toolchain) => inspectExistingCli(project, toolchain),
    analyse: async (app) => analyse(app),
    dependsOnRuntime: false,
    // The CLI might take any argument as a reason to start its work, so only the part that bootline adds to a binary is run.
    probes: (_, target) => (target.runtime === "js" ? [] : [{ args: ["__install", "--help"], prints: "name" }]),
  };
}

function analyse({ project, inspection, toolchain, assets, out, warn }: PreparedApp): Analysis {
  const plan = planExistingFiles(project, assets, out);
  const embedded = new Set(plan.packages.map(({ root }) => installedName(root)));
  warn(leftOutWarnings(project, shippedScripts(project.root, [], plan.tree), embedded));
  return {
    ...generateModules(project, inspection, toolchain.sdk, { writeEntry: existingCliEntry(project) }),
    bundled: new Map(),
    sources: [],
    plan,
    unbundled: new Map(),
    assets: new Map(),
    buildInfo: { program: "existing-cli", hasPreload: true, ignoresHomeVariable: true, mayChangeOwnFiles: true },
  };
}
