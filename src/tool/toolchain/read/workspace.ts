import { readFileSync } from "node:fs";
import { join } from "node:path";
import { isRecord, isStrings } from "../../../runtime/define/shape.ts";
import { attempt } from "../../../runtime/errors.ts";
import { readJsonFile } from "../../../runtime/host/files/json-file.ts";
import { matchesGlob } from "../../../runtime/text/glob.ts";
import { pathFrom } from "../paths.ts";

/** Whether `root` is a workspace that lists the package in `dir` as a member. */
export function isWorkspaceOf(root: string, dir: string): boolean {
  const pnpm = attempt(() => Bun.YAML.parse(readFileSync(join(root, "pnpm-workspace.yaml"), "utf8")));
  const listed = pnpm ?? attempt(() => readJsonFile(join(root, "package.json"))?.workspaces);
  const patterns = isRecord(listed) ? listed.packages : listed;
  if (!isStrings(patterns)) return false;
  const last = patterns.findLast((pattern) => matchesGlob(pathFrom(root, dir), pattern.replace(/^!?(\.\/)?|\/$/g, "")));
  return last !== undefined && !last.startsWith("!");
}
