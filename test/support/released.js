import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { exe, platform, root } from "./machine.js";
import { succeed } from "./process.js";

/** The first release. What it made, and what was written against it, must keep working. */
export const FIRST_RELEASE = "5e41701";

/** Unpacks that release's source from git history into the box. */
export function checkOutFirstRelease(box) {
  const folder = box.path("first");
  mkdirSync(folder);
  const archive = execFileSync("git", ["archive", FIRST_RELEASE], { cwd: root, maxBuffer: 2 ** 28 });
  execFileSync("tar", ["-x", "-C", folder], { input: archive });
  return folder;
}

/** Builds that release's standalone tool, and returns its path. */
export async function buildFirstRelease(box) {
  const folder = existsSync(box.path("first")) ? box.path("first") : checkOutFirstRelease(box);
  await succeed(box.npm(["ci", "--ignore-scripts", "--prefer-offline", "--no-audit"], { cwd: folder }));
  await succeed(box.npm(["run", "build"], { cwd: folder }));
  return join(folder, "dist", `bun-${platform}`, `bootline${exe}`);
}
