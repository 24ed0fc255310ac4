import { isRecord, isStrings } from "../../define/shape.ts";
import { CliError } from "../../errors.ts";
import { listMatcher } from "../../text/glob.ts";
import { findPackage } from "../files/json-file.ts";
import { build } from "../process/build-info.ts";
import { fs, path } from "../process/node-builtins.ts";
import { launchedFile } from "../process/runtime.ts";
import { readEmbedded } from "./embedded-files.ts";

/** Reads a file listed in package.json's `bootline.assets`, by its path from the package's folder. */
export function readAsset(file: string): Buffer;
export function readAsset(file: string, encoding: BufferEncoding): string;
export function readAsset(file: string, encoding?: BufferEncoding): Buffer | string {
  const name = path().posix.normalize(file.replaceAll("\\", "/"));
  const bytes = globalThis.BOOTLINE_BUILT || build ? readFromBuild(build?.assets ?? {}, name) : readFromSource(name);
  if (!bytes) {
    throw new CliError(`"${file}" is not one of the app's assets`, {
      hint: 'An asset is a file that package.json lists under "bootline": { "assets": [ … ] }.',
    });
  }
  return encoding ? bytes.toString(encoding) : bytes;
}

function readFromBuild(assets: Readonly<Record<string, string>>, name: string): Buffer | undefined {
  if (!Object.hasOwn(assets, name)) return undefined;
  // A script's process may be a plain runtime, with nothing embedded.
  if (build?.isScript) return fs().readFileSync(path().join(build.files ?? "", build.appSubpath, name));
  return readEmbedded(assets[name] as string);
}

function readFromSource(name: string): Buffer | undefined {
  const found = findPackage(path().dirname(launchedFile()));
  const listed = isRecord(found?.manifest.bootline) ? found.manifest.bootline.assets : undefined;
  if (!found || name.startsWith("../") || !isStrings(listed) || !listMatcher(listed)(name)) return undefined;
  const file = path().join(found.root, name);
  return fs().statSync(file, { throwIfNoEntry: false })?.isFile() ? fs().readFileSync(file) : undefined;
}
