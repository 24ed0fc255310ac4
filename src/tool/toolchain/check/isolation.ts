import { accessSync, constants, existsSync, mkdirSync, mkdtempSync, realpathSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CliError } from "../../../runtime/errors.ts";
import { foldersUpFrom } from "../../../runtime/host/files/paths.ts";
import { removeQuietly, withCleanUp } from "../../../runtime/host/files/staging.ts";
import { findOnPath, runProgram } from "../../../runtime/host/system/programs.ts";
import { isWithin } from "../paths.ts";

/** Mounts an empty file system on each folder up to `--`, and then runs the rest. */
const COVER =
  'mount=$1; shift; while [ "$1" != -- ]; do "$mount" -t tmpfs none "$1" || exit; shift; done; shift; unset PWD; exec "$@"';

/** Gives `work` a temporary folder from which programs can run, outside the project if possible. */
export async function withEmptyFolder<T>(
  root: string,
  cache: string,
  work: (folder: string) => Promise<T>,
): Promise<T> {
  const parents = [tmpdir(), cache, join(root, "node_modules/.cache")];
  for (const parent of parents.toSorted((a, b) => Number(isWithin(root, a)) - Number(isWithin(root, b)))) {
    const folder = makeRunnableFolder(parent);
    if (folder)
      return withCleanUp(
        () => removeQuietly(folder),
        () => work(folder),
      );
  }
  throw new CliError("there is no folder in which to run a build", {
    hint: "Point TMPDIR at one from which programs can run.",
  });
}

/**
 * Returns the arguments to put before a command, so that it cannot see these folders or any node_modules above them. The
 * list is empty where the system has no mount namespaces.
 */
export async function isolationPrefix(roots: readonly string[], visible: readonly string[]): Promise<string[]> {
  const [unshare, mount] = ["unshare", "mount"].map((name) => findOnPath(name)[0]);
  if (process.platform !== "linux" || !unshare || !mount) return [];
  const above = roots.flatMap((root) => foldersUpFrom(root).slice(1));
  const folders = new Set([...roots, ...above.map((folder) => join(folder, "node_modules"))]);
  // Inner folders come first, since they cannot be reached once their parent is covered.
  const covered = [...folders]
    .filter((folder) => existsSync(folder) && !visible.some((path) => isWithin(folder, path)))
    .sort((a, b) => b.length - a.length);
  if (covered.length === 0) return [];
  const rights = process.geteuid?.() === 0 ? [] : ["--map-current-user", "--keep-caps"];
  const words = ["--mount", ...rights, "/bin/sh", "-c", COVER, "sh", mount, ...covered, "--"];
  return (await runProgram(unshare, [...words, "/bin/sh", "-c", ":"], { cwd: "/" })).code === 0
    ? [unshare, ...words]
    : [];
}

function makeRunnableFolder(parent: string): string | undefined {
  let folder: string | undefined;
  try {
    mkdirSync(parent, { recursive: true });
    folder = realpathSync(mkdtempSync(join(parent, "bootline-smoke-")));
    writeFileSync(join(folder, "probe"), "", { mode: 0o700 });
    accessSync(join(folder, "probe"), constants.X_OK);
    return folder;
  } catch {
    return void (folder && removeQuietly(folder));
  }
}
