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
    analyse,
    dependsOnRuntime: false,
    probes(_, target) {
      const { smokeTest = ["--version"] } = project.settings;
      const installer =
        target.runtime === "js" ? [] : [{ kind: "output", args: ["__install", "--help"], prints: "name" } as const];
      return [...installer, ...(smokeTest ? [{ kind: "start", args: smokeTest } as const] : [])];
    },
  };
}

async function analyse({ project, inspection, toolchain, assets, out, warn }: PreparedApp): Promise<Analysis> {
  const plan = await planExistingFiles(project, assets, out);
  warn(plan.warnings);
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
