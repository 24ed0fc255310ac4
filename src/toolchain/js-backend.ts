import { chmodSync, readdirSync, readFileSync, rmdirSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { EMBEDDED_FOLDER } from "../host/embedded.ts";
import { type Compiled, MINIFY } from "./backend.ts";
import { bundle } from "./bundler.ts";
import { JS_MARKER } from "./existing-files.ts";
import { type Analysis, type PreparedApp, stageTarget } from "./prepare.ts";
import { pathFrom } from "./project.ts";

/** The `js` target: a folder with `<name>.js` and its chunks, for Node or Bun. */
export async function compileToScripts(app: PreparedApp, staging: string): Promise<Compiled> {
  const { name, version } = app.inspection.manifest;
  const folder = join(staging, "js");
  await writeChunks(await stageTarget(app, undefined, folder), `${name}.js`, folder);
  const entry = join(folder, `${name}.js`);
  // On the first line, which would otherwise hold code, so the entry's map is moved down with it.
  writeFileSync(entry, `#!/usr/bin/env node\n${readFileSync(entry, "utf8")}`);
  writeFileSync(`${entry}.map`, readFileSync(`${entry}.map`, "utf8").replace('"mappings":"', "$&;"));
  chmodSync(entry, 0o755);
  const json = {
    name: app.project.json.name ?? name,
    version,
    type: "module",
    bin: { [name]: `${name}.js` },
    [JS_MARKER]: { format: 1 },
  };
  writeFileSync(join(folder, "package.json"), `${JSON.stringify(json, null, 2)}\n`);
  if (readdirSync(join(folder, EMBEDDED_FOLDER)).length === 0) rmdirSync(join(folder, EMBEDDED_FOLDER));
  return { path: folder, runtime: "Node or Bun" };
}

/** Bundles for Node into `folder`: the entry, a chunk for each command, and their source maps. Returns the files' names. */
export async function writeChunks({ input, entry }: Analysis, entryName: string, folder: string): Promise<string[]> {
  const { outputs } = await bundle(input, {
    entrypoints: [entry],
    target: "node",
    splitting: true,
    minify: MINIFY,
    sourcemap: "external",
    // Only into an entry with a hash in its name does Bun fold the code that it shares with the chunks.
    naming: { entry: `${entryName}-[hash].js`, chunk: "chunk-[hash].js", asset: "[name]-[hash].[ext]" },
  });
  const hashed = basename(outputs.find(({ kind }) => kind === "entry-point")?.path ?? "");
  // Padded, so that no column moves and the maps stay right.
  const unhashed = `"./${entryName}"`.padEnd(`"./${hashed}"`.length);
  return Promise.all(
    outputs.map(async (output) => {
      const name = basename(output.path).replace(hashed, entryName);
      const content = await contentOf(output);
      writeFileSync(join(folder, name), content);
      return name;
    }),
  );

  async function contentOf(output: Bun.BuildArtifact): Promise<string | Uint8Array> {
    if (output.kind === "asset") return new Uint8Array(await output.arrayBuffer());
    const text = await output.text();
    return output.kind === "sourcemap" ? slimMap(text, input.root) : text.replaceAll(`"./${hashed}"`, unhashed);
  }
}

/** A stack needs only positions, and paths from the project's folder. */
function slimMap(text: string, root: string): string {
  const { version, sources, mappings } = JSON.parse(text) as { version: number; sources: string[]; mappings: string };
  return JSON.stringify({
    version,
    sources: sources.map((source) => pathFrom(root, resolve(root, source))),
    names: [],
    mappings,
  });
}
