import { isAbsolute } from "node:path";
import { isRecord } from "../../runtime/define/shape.ts";
import { CliError } from "../../runtime/errors.ts";
import { releaseUrlProblem } from "../../runtime/install/release-file.ts";
import { readPackage } from "../toolchain/read/packages.ts";
import type { Project } from "../toolchain/read/project.ts";
import { workspaceOf } from "../toolchain/read/workspace.ts";

/** The web address of package.json's `repository`, if that is on GitHub, in any of the forms that npm allows. Or else the runner's. */
export function repositoryUrl({ root, json }: Project): string | undefined {
  const repository = json.repository ?? readPackage(workspaceOf(root) ?? root).json.repository;
  const address = isRecord(repository) ? repository.url : repository;
  const form =
    /^(?:github:|(?:git\+)?(?:https?|ssh|git):\/\/(?:[^@/]+@)?(?:www\.)?github\.com[:/]|git@github\.com:)?([\w-]+\/[\w.-]+?)(?:\.git)?\/?(?:#.*)?$/;
  const path = typeof address === "string" ? form.exec(address)?.[1] : undefined;
  return path ? `https://github.com/${path}` : runnersRepository();
}

/** The web address of the repository whose workflow is running, if one is. */
export function runnersRepository(): string | undefined {
  const { GITHUB_ACTIONS, GITHUB_SERVER_URL = "https://github.com", GITHUB_REPOSITORY } = process.env;
  return GITHUB_ACTIONS === "true" && GITHUB_REPOSITORY ? `${GITHUB_SERVER_URL}/${GITHUB_REPOSITORY}` : undefined;
}

/** Where the app's releases are published: `given`, or the setting, or the repository's releases. */
export function releaseUrlOf(project: Project, given?: string): string | undefined {
  const repository = repositoryUrl(project);
  const url = given ?? project.settings.releaseUrl ?? (repository && `${repository}/releases`);
  if (!url) return undefined;
  const problem = isAbsolute(url)
    ? "a folder can only be given at install time, in the RELEASE_URL variable"
    : releaseUrlProblem(url);
  const parsed = problem ? undefined : new URL(url);
  if (!parsed || parsed.search || parsed.hash || parsed.password) {
    const reason = problem ?? "it would publish a password, or has a query that paths cannot follow";
    throw new CliError(`"${url.replace(/\/\/[^/]*@/, "//")}" cannot be the address of releases: ${reason}`, {
      exitCode: given ? 2 : 1,
    });
  }
  return parsed.href.replace(/\/+$/, "");
}
