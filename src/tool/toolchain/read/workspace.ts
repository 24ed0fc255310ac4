import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { isRecord, isStrings } from "../../../runtime/define/shape.ts";
import { attempt } from "../../../runtime/errors.ts";
import { readJsonFile } from "../../../runtime/host/files/json-file.ts";
import { foldersUpFrom } from "../../../runtime/host/files/paths.ts";
import { matchesGlob } from "../../../runtime/text/glob.ts";
import { pathFrom } from "../paths.ts";

/** Whether `root` is a workspace that lists the package in `dir` as a member. */
export function isWorkspaceOf(root: string, dir: string): boolean {
  const last = memberPatterns(root).findLast((pattern) => matchesGlob(pathFrom(root, dir), plainGlob(pattern)));
  return last !== undefined && !last.startsWith("!");
}

/** The root of the workspace that has the package in `dir` as a member, if there is one. */
export function workspaceOf(dir: string): string | undefined {
  return foldersUpFrom(dirname(dir)).find((folder) => isWorkspaceOf(folder, dir));
}

/** The folders of a workspace's members. */
export function workspaceMembers(root: string): string[] {
  const manifests = memberPatterns(root)
    .filter((pattern) => !pattern.startsWith("!"))
    .flatMap((pattern) => [...new Bun.Glob(`${plainGlob(pattern)}/package.json`).scanSync(root)])
    .filter((path) => !/(^|[\\/])node_modules[\\/]/.test(path));
  const folders = new Set(manifests.map((path) => dirname(join(root, path))));
  return [...folders].filter((folder) => folder !== root && isWorkspaceOf(root, folder)).sort();
}

function memberPatterns(root: string): readonly string[] {
  const pnpm = attempt(() => Bun.YAML.parse(readFileSync(join(root, "pnpm-workspace.yaml"), "utf8")));
  const listed = pnpm ?? attempt(() => readJsonFile(join(root, "package.json"))?.workspaces);
  const patterns = isRecord(listed) ? listed.packages : listed;
  return isStrings(patterns) ? patterns : [];
}

function plainGlob(pattern: string): string {
  return pattern.replace(/^!?(\.\/)?|\/$/g, "");
}
