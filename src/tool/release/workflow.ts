import { existsSync } from "node:fs";
import { join } from "node:path";
import { foldersUpFrom, homeFolder } from "../../runtime/host/files/paths.ts";
import { pathFrom } from "../toolchain/paths.ts";
import { isWorkspaceOf } from "../toolchain/read/workspace.ts";
import { fillTemplate } from "../toolchain/sdk.ts";
import { BINARY_TARGETS } from "../toolchain/targets.ts";

/** How a workflow installs the app's dependencies, and runs the tool. */
interface Commands {
  readonly install: string;
  readonly bootline: string;
}

const NPM: Commands = { install: "npm install", bootline: "npm exec --no -- bootline" };
const PNPM: Commands = { install: "corepack enable && pnpm install", bootline: "pnpm exec bootline" };
const YARN: Commands = { install: "corepack enable && yarn install", bootline: "yarn run bootline" };

/** `folder` is the app's, from the root of its repository. */
export function releaseWorkflow(sdk: string, name: string, folder: string, commands: Commands): string {
  const targets = BINARY_TARGETS.filter(({ runtime }) => runtime === "bun").map((target) => target.name);
  // GitHub reads an expression in any text, unless the text comes out of one.
  // biome-ignore lint/suspicious/noTemplateCurlyInString: this is the workflow's own syntax.
  const asText = JSON.stringify(folder.replaceAll("${{", () => "${{ '${{' }}")).slice(1, -1);
  return fillTemplate(sdk, "workflow/release.yml", {
    name,
    folder: asText,
    targets: targets.join(" "),
    ...commands,
  });
}

/** The workflow for a new app in `dir`. GitHub reads only those at the root of a repository, which may lie above the app. */
export function placeWorkflow(sdk: string, name: string, dir: string): { file: string; text: string } {
  // A repository in the home folder holds dotfiles, and not the projects below it.
  const folders = foldersUpFrom(dir);
  const below = folders.slice(0, folders.includes(homeFolder(), 1) ? folders.indexOf(homeFolder(), 1) : undefined);
  const repository = below.find((folder) => existsSync(join(folder, ".git")));
  const workspace = below
    .slice(1, repository ? below.indexOf(repository) + 1 : undefined)
    .find((folder) => isWorkspaceOf(folder, dir));
  const root = repository ?? workspace ?? dir;
  const has = (file: string): boolean => workspace !== undefined && existsSync(join(workspace, file));
  const commands = has("pnpm-workspace.yaml") ? PNPM : has("yarn.lock") ? YARN : NPM;
  return {
    file: join(root, ".github/workflows", root === dir ? "release.yml" : `release-${name}.yml`),
    text: releaseWorkflow(sdk, name, pathFrom(root, dir) || ".", commands),
  };
}
