import { join, posix } from "node:path";
import { CliError } from "../../../runtime/errors.ts";
import { walk } from "../../../runtime/host/files/walk.ts";
import { isNegated, listMatcher } from "../../../runtime/text/glob.ts";
import { picomatch } from "../../../runtime/vendor/picomatch.ts";
import type { Project } from "../read/project.ts";
import { isToolLitter, removeSecrets } from "../read/secret-files.ts";

/** The files that `bootline.assets` lists: each one's real path, by its path from the project's folder. */
export function findAssets({ root, settings }: Project): { assets: Map<string, string>; warnings: string[] } {
  const patterns = settings.assets ?? [];
  const isListed = listMatcher(patterns);
  const assets = new Map<string, string>();
  for (const pattern of patterns.filter((each) => !isNegated(each))) {
    const paths = findMatches(root, pattern);
    if (paths.length === 0) {
      throw new CliError(`"${pattern}" in package.json's "bootline.assets" matches no file`, {
        hint: "Give a file, folder or glob inside the app's folder.",
      });
    }
    for (const path of paths.filter(isListed)) assets.set(path, join(root, path));
  }
  // Neither a wildcard nor a folder takes a secret along.
  const named = new Set(patterns.map((pattern) => join(root, pattern)));
  return { assets, warnings: removeSecrets(assets, named, root) };
}

function findMatches(root: string, pattern: string): string[] {
  const plain = posix.normalize(pattern).replace(/^\/|^\.\/?$/, "");
  const { base } = picomatch().scan(plain, { unescape: true });
  const isNamed = (path: string): boolean => `${plain}/`.startsWith(path) || path === plain;
  // A wildcard matches neither installed packages nor earlier builds. A pattern that names them does.
  const keep = (path: string): boolean =>
    isNamed(path) || (path.startsWith(base) && !isToolLitter(path) && !/(^|\/)node_modules\/$|^dist\/$/.test(path));
  const matches = listMatcher([pattern]);
  return walk(root, keep).filter((path) => !path.endsWith("/") && matches(path));
}
