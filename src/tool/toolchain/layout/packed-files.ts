import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { isStrings } from "../../../runtime/define/shape.ts";
import { walk } from "../../../runtime/host/files/walk.ts";
import { isWithin, pathFrom } from "../paths.ts";
import { publishedManifest } from "../read/package-manager.ts";
import { isInstalled, readPackage } from "../read/packages.ts";
import { binsOf } from "../read/project.ts";
import { isSecretFile, isToolLitter } from "../read/secret-files.ts";
import { workspaceOf } from "../read/workspace.ts";

const MAX_SHOWN = 8;
/** What a compiler writes beside its modules, and no run reads. */
const BY_PRODUCT = /\.(map|d\.[cm]?ts|tsbuildinfo)$|(^|\/)\.(git|npm)ignore$/;

interface PackageFiles {
  /** From the package's folder. */
  readonly paths: readonly string[];
  readonly warnings: readonly string[];
}

/**
 * The files that make up a package. An installed one is whole as it is. Any other is somebody's working folder, of which a
 * user would get only what npm packs. The modules among `imported` are added, since .gitignore often hides compiled code.
 */
export async function packageFiles(
  root: string,
  imported: Iterable<string>,
  outputs: readonly string[] = [],
): Promise<PackageFiles> {
  const isOutput = (path: string): boolean => outputs.some((output) => isWithin(output, join(root, path)));
  if (isInstalled(root))
    return { paths: walk(root, (path) => path !== "node_modules/" && !isOutput(path)), warnings: [] };
  const packed = new Set((await npmPacklist(root)).filter((path) => !isOutput(path)));
  const unpacked = [...imported]
    .filter((file) => isWithin(root, file))
    .map((file) => pathFrom(root, file))
    .filter((path) => !packed.has(path) && !/(^|\/)node_modules\//.test(path));
  const paths = [...packed, ...unpacked].sort();
  return { paths, warnings: leftBehindWarning(root, unpacked, new Set(paths), isOutput) };
}

async function npmPacklist(root: string): Promise<string[]> {
  const { default: packlist } = await import("npm-packlist");
  const json = publishedManifest(root, readPackage(root).json);
  const plain = (path: unknown): string | undefined => (typeof path === "string" ? posix.normalize(path) : undefined);
  const manifest = {
    files: isStrings(json.files) ? json.files : undefined,
    main: plain(json.main),
    bin: Object.fromEntries(Object.entries(binsOf(json)).map(([command, path]) => [command, plain(path)])),
  };
  // npm also reads the ignore files of a member's workspace. Yarn and pnpm do not.
  const prefix = workspaceOf(root);
  const isNpms = prefix && !["yarn.lock", "pnpm-workspace.yaml"].some((file) => existsSync(join(prefix, file)));
  // Dependencies are laid out elsewhere, so the package stands in for npm's tree by itself.
  const tree = { path: root, package: manifest, isProjectRoot: true };
  const paths = await packlist(tree as never, isNpms ? ({ prefix, workspaces: [root] } as never) : {});
  return paths.map((path) => posix.normalize(path));
}

/** Code that npm would not pack may need the files beside it, which npm would not pack either. */
function leftBehindWarning(
  root: string,
  unpacked: readonly string[],
  embedded: ReadonlySet<string>,
  isOutput: (path: string) => boolean,
): string[] {
  const folders = new Set(unpacked.filter((path) => path.includes("/")).map((path) => path.split("/")[0] as string));
  const keep = (path: string): boolean => !isToolLitter(path) && !/(^|\/)(node_modules\/|\.staging-.*)$/.test(path);
  const left = [...folders]
    .flatMap((folder) => walk(join(root, folder), keep).map((path) => `${folder}/${path}`))
    .filter((path) => !embedded.has(path) && !path.endsWith("/") && !BY_PRODUCT.test(path))
    .filter((path) => !isOutput(path) && !isSecretFile(join(root, path)));
  if (left.length === 0) return [];
  const more = left.length > MAX_SHOWN ? ` and ${left.length - MAX_SHOWN} more` : "";
  return [
    `npm would not pack these files of ${readPackage(root).name}, and nothing imports them by name, so they are left out: ${left.slice(0, MAX_SHOWN).join(", ")}${more}.\n  If the program needs them, list their folder under "files" in its package.json.`,
  ];
}
