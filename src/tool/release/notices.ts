import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isRecord } from "../../runtime/define/shape.ts";
import { isInstalled, readPackage } from "../toolchain/read/packages.ts";
import type { PackageJson } from "../toolchain/read/project.ts";
import { workspaceOf } from "../toolchain/read/workspace.ts";

const RULE = "=".repeat(72);

export function notice(title: string, text: string): string {
  return `${RULE}\n${title}\n${RULE}\n\n${text.trim()}\n\n`;
}

export function noticesFor(roots: Iterable<string>): string {
  const notices = [...roots].map((root) => {
    const { name, json } = readPackage(root);
    const licence = licenceOf(json) ?? "no licence declared";
    const texts = licencesOf(root).map(({ text }) => text.trim());
    return notice(
      `${name} ${json.version ?? ""} (${licence})`,
      texts.join("\n\n") || "The package includes no licence text.",
    );
  });
  return [...new Set(notices)].sort().join("");
}

/** A member of a workspace that has no licence of its own is under the workspace's. */
export function licencesOf(root: string): { name: string; text: string }[] {
  const folder = licenceFiles(root).length > 0 || isInstalled(root) ? root : (workspaceOf(root) ?? root);
  return licenceFiles(folder).map((name) => ({ name, text: readFileSync(join(folder, name), "utf8") }));
}

function licenceFiles(root: string): string[] {
  const entries = readdirSync(root, { withFileTypes: true });
  const files = entries.filter(
    (entry) => !entry.isDirectory() && /^(licen[cs]e|copying|notice)([-.][\w.-]+)?$/i.test(entry.name),
  );
  return files
    .map(({ name }) => name)
    .filter((name) => !/\.[cm]?[jt]s$/.test(name))
    .sort();
}

export function licenceOf({ license }: PackageJson): string | undefined {
  const name = isRecord(license) ? license.type : license;
  return typeof name === "string" && name ? name : undefined;
}
