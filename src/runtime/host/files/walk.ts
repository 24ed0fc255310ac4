import { readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";

/**
 * The files under `root` as sorted relative paths, following links. `keep` also sees each folder, with a slash at its
 * end, and can prune it. An empty folder is listed in that form.
 */
export function walk(root: string, keep: (path: string) => boolean = () => true): string[] {
  const visit = (prefix: string, ancestors: readonly string[]): string[] => {
    const real = realpathSync(join(root, prefix));
    if (ancestors.includes(real)) return [];
    const entries = readdirSync(real, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    if (entries.length === 0 && prefix) return [prefix];
    return entries.flatMap((entry) => {
      const kind = entry.isSymbolicLink() ? statSync(join(real, entry.name), { throwIfNoEntry: false }) : entry;
      const path = prefix + entry.name;
      if (kind?.isDirectory()) return keep(`${path}/`) ? visit(`${path}/`, [...ancestors, real]) : [];
      return kind?.isFile() && keep(path) ? [path] : [];
    });
  };
  return visit("", []);
}

/** The size of a file, or of all files in a folder. */
export function sizeOf(target: string): number {
  const status = statSync(target);
  return status.isDirectory()
    ? walk(target).reduce((sum, file) => sum + statSync(join(target, file)).size, 0)
    : status.size;
}
