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
  /** The arguments with which a binary is started on Alpine. */
  readonly probe?: string;
}

const NPM: Commands = { install: "npm install", bootline: "npm exec --no -- bootline" };
const PNPM: Commands = { install: "corepack enable && pnpm install", bootline: "pnpm exec bootline" };
const YARN: Commands = { install: "corepack enable && yarn install", bootline: "yarn run bootline" };

/** `folder` is the app's, from the root of its repository. */
export function releaseWorkflow(sdk: string, name: string, folder: string, commands: Commands): string {
  const targets = BINARY_TARGETS.filter(({ runtime }) => runtime === "bun").map((target) => target.name);
  // GitHub reads an expression in any text, unless the text comes out of one.
  // biome-ignore lint/suspicious/noTemplateCurlyInString: this is the workflow's own syntax.
  const asText = (text: string): string => JSON.stringify(text.replaceAll("${{", () => "${{ '${{' }}")).slice(1, -1);
  return fillTemplate(sdk, "workflow/release.yml", {
    name,
    folder: asText(folder),
    targets: targets.join(" "),
    probe: "--version",
    ...commands,
    install: asText(commands.install),
  });
}

/** The folder whose .github is read for the package in `dir`: the root of its repository, or else of its workspace. */
export function workflowRoot(dir: string): { root: string; workspace: string | undefined } {
  // A repository in the home folder holds dotfiles, and not the projects below it.
  const folders = foldersUpFrom(dir);
  const below = folders.slice(0, folders.includes(homeFolder(), 1) ? folders.indexOf(homeFolder(), 1) : undefined);
  const repository = below.find((folder) => existsSync(join(folder, ".git")));
  const workspace = below
    .slice(1, repository ? below.indexOf(repository) + 1 : undefined)
    .find((folder) => isWorkspaceOf(folder, dir));
  return { root: repository ?? workspace ?? dir, workspace };
}

/** The workflow for a new app in `dir`. */
export function placeWorkflow(sdk: string, name: string, dir: string): { file: string; text: string } {
  const { root, workspace } = workflowRoot(dir);
  const has = (file: string): boolean => workspace !== undefined && existsSync(join(workspace, file));
  const commands = has("pnpm-workspace.yaml") ? PNPM : has("yarn.lock") ? YARN : NPM;
  return {
    file: join(root, ".github/workflows", root === dir ? "release.yml" : `release-${name}.yml`),
    text: releaseWorkflow(sdk, name, pathFrom(root, dir) || ".", commands),
  };
}
