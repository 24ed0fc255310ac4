import { join, posix } from "node:path";
import { SCRIPT_SUFFIX } from "../../../runtime/host/embedded/unpacked-paths.ts";
import type { BuildInfo } from "../../../runtime/host/process/build-info.ts";
import { type BundleInput, bundle } from "../bundler/bundle.ts";

/** The script is started by its bundle's name, but must find its own name in argv, as under `node script`. */
const OWN_NAME = `if (process.argv[1] === import.meta.filename) process.argv[1] = process.argv[1].slice(0, -${SCRIPT_SUFFIX.length});`;

/** Bundles a script that a worker or a child process runs. Returns the files to put beside its source, by subpath. */
export async function bundleScript(
  input: BundleInput,
  subpath: string,
  source: string,
  target: "bun" | "node",
): Promise<Map<string, Uint8Array>> {
  const name = posix.basename(subpath);
  const { outputs } = await bundle(input, {
    entrypoints: [source],
    target,
    splitting: true,
    banner: OWN_NAME,
    naming: { entry: name + SCRIPT_SUFFIX, chunk: `${name}.[hash]${SCRIPT_SUFFIX}`, asset: `${name}.[hash].[ext]` },
  });
  const files = outputs.map(async (output) => {
    const path = posix.join(posix.dirname(subpath), posix.basename(output.path));
    return [path, new Uint8Array(await output.arrayBuffer())] as const;
  });
  return new Map(await Promise.all(files));
}

/** Bundles host/disk-code/preload.ts, for the top of the unpacked folder. */
export async function bundlePreload(
  { root, runtimeBase, files }: BundleInput,
  info: Omit<BuildInfo, "folder">,
): Promise<string> {
  const { name, target, backend, appSubpath, program, hasPreload, fromProject, adapted } = info;
  const facts = { name, target, backend, appSubpath, program, hasPreload, fromProject, adapted, isScript: true };
  const source = (path: string): string => join(runtimeBase, "src/runtime/host", path);
  const buildInfo = `export const build = { files: preloadFolder, folder: "", assets: {}, ...${JSON.stringify(facts)} };`;
  const { outputs } = await bundle(
    { root, runtimeBase, files: { ...files, [source("process/build-info.ts")]: buildInfo } },
    {
      entrypoints: [source("disk-code/preload.ts")],
      target: "node",
      format: "cjs",
      minify: { whitespace: true, syntax: true },
      // The bundler would write this machine's folder in the place of __dirname.
      banner: "const preloadFolder = __dirname;",
    },
  );
  return (await outputs[0]?.text()) ?? "";
}

export function pathToRoot(subpath: string): string {
  return posix.relative(`/${posix.dirname(subpath)}`, "/") || ".";
}
