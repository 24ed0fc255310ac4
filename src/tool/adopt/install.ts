import { existsSync } from "node:fs";
import { join } from "node:path";
import { CliError } from "../../runtime/errors.ts";
import { printStatus } from "../../runtime/host/output/progress.ts";
import { withEnv } from "../../runtime/host/process/env.ts";
import { runInForeground, runProgram } from "../../runtime/host/system/programs.ts";
import { findManager } from "../toolchain/compile/run-steps.ts";
import { managerOf, type PackageManager } from "../toolchain/read/package-manager.ts";
import { dependencyNames, runtimeDependencies } from "../toolchain/read/packages.ts";
import type { Project } from "../toolchain/read/project.ts";

/** Yarn's default keeps packages in zip files. This has it make real folders, with no change to the project's settings. */
const REAL_FOLDERS = { YARN_NODE_LINKER: "node-modules" };

/** Installs a fresh clone's packages, and leaves its lockfile as it is. */
export async function installIfNeeded({ root, json }: Project): Promise<void> {
  const manager = managerOf(root);
  const { top, name, isModernYarn } = manager;
  const hasNeeds =
    top !== root || [...runtimeDependencies(json), ...dependencyNames(json, "devDependencies")].length > 0;
  if (!hasNeeds || (existsSync(join(top, "node_modules")) && !existsSync(join(top, ".pnp.cjs")))) return;
  if (existsSync(join(top, ".pnp.cjs")))
    throw new CliError("Yarn installed this project with Plug'n'Play, whose packages bootline cannot read", {
      hint: 'Run "YARN_NODE_LINKER=node-modules yarn install", and then this again. The project\'s settings can stay.',
    });
  const args = installArguments(manager);
  printStatus(`Running ${name} ${args.join(" ")}`);
  const env = withEnv(process.env, isModernYarn ? REAL_FOLDERS : {});
  const code = await runInForeground(findManager(manager), args, { cwd: top, env, stdio: ["inherit", 2, 2] });
  if (code !== 0)
    throw new CliError(`"${name} ${args.join(" ")}" failed with exit code ${code}`, {
      hint: "Install the project's packages, and run this again.",
    });
}

/** The shell commands that do the same on a runner that has only Node and npm, in the manager's top folder. */
export async function installCommands(manager: PackageManager): Promise<string[]> {
  const { name, isModernYarn } = manager;
  const install = [...(isModernYarn ? ["YARN_NODE_LINKER=node-modules"] : []), name, ...installArguments(manager)].join(
    " ",
  );
  return [...(await commandsToGet(manager)), install];
}

async function commandsToGet(manager: PackageManager): Promise<string[]> {
  const { name, top, isPinned } = manager;
  if (name === "npm") return [];
  if (isPinned && name !== "bun") return ["corepack enable"];
  // Yarn 1 hands over to a later Yarn that the repository holds.
  if (name === "yarn") return ["npm install --global yarn@1"];
  const major = /^\d+/.exec((await runProgram(findManager(manager), ["--version"], { cwd: top })).stdout)?.[0];
  return [`npm install --global ${name}@${major ?? "latest"}`];
}

function installArguments({ name, hasLockfile, isModernYarn }: PackageManager): string[] {
  if (name === "npm") return hasLockfile ? ["ci"] : ["install", "--no-package-lock"];
  if (isModernYarn) return ["install", hasLockfile ? "--immutable" : "--no-immutable"];
  return ["install", hasLockfile ? "--frozen-lockfile" : name === "bun" ? "--no-save" : "--no-lockfile"];
}
