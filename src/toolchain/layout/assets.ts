import { join } from "node:path";
import { CliError } from "../../errors.ts";
import { isPrivateFile, walk } from "../../host/files/walk.ts";
import { isListed } from "../../text/glob.ts";
import type { Project } from "../read/project.ts";

/** The files that `bootline.assets` lists: each one's real path, by its path from the project's folder. */
export function findAssets({ root, settings }: Project): Map<string, string> {
  const assets = new Map<string, string>();
  for (const pattern of settings.assets ?? []) {
    const plain = pattern.replace(/^\.\//, "");
    const fixed = plain.split(/[*?]/)[0] ?? "";
    const isNamed = (path: string): boolean => fixed.startsWith(path);
    // A wildcard matches neither secrets nor installed packages. A pattern that names them does.
    const keep = (path: string): boolean =>
      isNamed(path) || (path.startsWith(fixed) && !isPrivateFile(path) && !/(^|\/)node_modules\/$|^dist\/$/.test(path));
    const paths = walk(root, keep).filter((path) => !path.endsWith("/") && isListed(path, [plain]));
    if (paths.length === 0) {
      throw new CliError(`"${pattern}" in package.json's "bootline.assets" matches no file`, {
        hint: "Give a file, folder or glob inside the app's folder.",
      });
    }
    for (const path of paths) assets.set(path, join(root, path));
  }
  return assets;
}
