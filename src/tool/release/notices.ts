import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isRecord } from "../../runtime/define/shape.ts";
import { readPackage } from "../toolchain/read/packages.ts";
import type { PackageJson } from "../toolchain/read/project.ts";

const RULE = "=".repeat(72);

export function notice(title: string, text: string): string {
  return `${RULE}\n${title}\n${RULE}\n\n${text.trim()}\n\n`;
}

export function noticesFor(roots: Iterable<string>): string {
  const notices = [...roots].map((root) => {
    const { name, json } = readPackage(root);
    const licence = licenceOf(json) ?? "no licence declared";
    const texts = licenceFiles(root).map((file) => readFileSync(join(root, file), "utf8").trim());
    return notice(
      `${name} ${json.version ?? ""} (${licence})`,
      texts.join("\n\n") || "The package includes no licence text.",
    );
  });
  return [...new Set(notices)].sort().join("");
}

export function licenceFiles(root: string): string[] {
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
