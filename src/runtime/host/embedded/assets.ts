import { CliError } from "../../errors.ts";
import { build } from "../process/build-info.ts";
import { fs, path } from "../process/node-builtins.ts";
import { readEmbedded } from "./embedded-files.ts";

/** Reads a file listed in package.json's `bootline.assets`, by its path from the package's folder. */
export function readAsset(file: string): Buffer;
export function readAsset(file: string, encoding: BufferEncoding): string;
export function readAsset(file: string, encoding?: BufferEncoding): Buffer | string {
  const name = path().posix.normalize(file.replaceAll("\\", "/"));
  // A static import would put the library for globs into the start-up chunk of every build.
  const bytes =
    globalThis.BOOTLINE_BUILT || build
      ? readFromBuild(build?.assets ?? {}, name)
      : (require("./source-assets.ts") as typeof import("./source-assets.ts")).readFromSource(name);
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
