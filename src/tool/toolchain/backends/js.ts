import { chmodSync, readdirSync, readFileSync, rmdirSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { isRecord } from "../../../runtime/define/shape.ts";
import { EMBEDDED_FOLDER } from "../../../runtime/host/embedded/embedded-files.ts";
import { bundle, runtimeSpecifier } from "../bundler/bundle.ts";
import { writeOtherCommands } from "../generate/other-commands.ts";
import { JS_MARKER } from "../output-folder.ts";
import { pathFrom } from "../paths.ts";
import type { Analysis, PreparedApp } from "../prepare/prepared-app.ts";
import { otherNamesOf, type Project } from "../read/project.ts";
import { type Backend, type Compiled, MINIFY } from "./backend.ts";

/** The `js` target: a folder with `<name>.js` and its chunks, for Node or Bun. `forDebugger` keeps it readable, with whole maps. */
export function jsBackend(app: PreparedApp, staging: string, forDebugger = false): Backend {
  const folder = join(staging, "js");
  return { addonTarget: undefined, folder, compile: (staged) => compile(app, staged, folder, forDebugger) };
}

async function compile(app: PreparedApp, staged: Analysis, folder: string, forDebugger: boolean): Promise<Compiled> {
  const { name, version } = app.inspection.manifest;
  const { metafile } = await writeChunks(withRuntimeFlags(staged, app.project), `${name}.js`, folder, forDebugger);
  const entry = join(folder, `${name}.js`);
  // The shebang moves the code down one line, so the source map is moved down too.
  writeFileSync(entry, `#!/usr/bin/env node\n${readFileSync(entry, "utf8")}`);
  writeFileSync(`${entry}.map`, readFileSync(`${entry}.map`, "utf8").replace('"mappings":"', "$&;"));
  chmodSync(entry, 0o755);
  const json = {
    name: app.project.json.name ?? name,
    version,
    type: "module",
    bin: { [name]: `${name}.js`, ...writeOtherCommands(folder, otherNamesOf(app.project), `${name}.js`) },
    ...externalDependencies(app.project),
    [JS_MARKER]: { format: 1 },
  };
  writeFileSync(join(folder, "package.json"), `${JSON.stringify(json, null, 2)}\n`);
  if (readdirSync(join(folder, EMBEDDED_FOLDER)).length === 0) rmdirSync(join(folder, EMBEDDED_FOLDER));
  const copies = [...new Set(staged.plan?.links.values())].map((place) => place.replace(/.*node_modules\//, ""));
  const notes = copies.length > 0 ? [`has several copies of ${copies.join(", ")}, as an install by npm would`] : [];
  return { path: folder, runtime: "Node or Bun", notes, metafile };
}

/** A script cannot choose its runtime's flags, so the entry restarts itself if they are missing. */
function withRuntimeFlags(analysis: Analysis, { settings }: Project): Analysis {
  if (!settings.execArgv) return analysis;
  const { input, entry } = analysis;
  const front = `${entry}.flags.js`;
  const code = `import { withFlags } from ${JSON.stringify(runtimeSpecifier("host/system/restart-with-flags.ts"))};
withFlags(${JSON.stringify(settings.execArgv)}, () => import(${JSON.stringify(`./${basename(entry)}`)}));`;
  return { ...analysis, entry: front, input: { ...input, files: { ...input.files, [front]: code } } };
}

/** The dependencies that were left out of the build, for npm to install beside the folder. */
function externalDependencies({ json, settings }: Project): Record<string, object> {
  const fields = ["dependencies", "optionalDependencies"].map((field) => {
    const listed = Object.entries(isRecord(json[field]) ? json[field] : {});
    return [field, listed.filter(([name]) => settings.external?.includes(name))] as const;
  });
  return Object.fromEntries(
    fields.flatMap(([field, kept]) => (kept.length > 0 ? [[field, Object.fromEntries(kept)]] : [])),
  );
}

export async function writeChunks(
  { input, entry }: Analysis,
  entryName: string,
  folder: string,
  forDebugger = false,
): Promise<{ chunks: string[]; metafile: Bun.BuildMetafile | undefined }> {
  const { outputs, metafile } = await bundle(input, {
    entrypoints: [entry],
    target: "node",
    splitting: true,
    minify: !forDebugger && MINIFY,
    sourcemap: "external",
    metafile: true,
    // Bun folds shared code into the entry only if the entry's name has a hash. The hash is removed below.
    naming: { entry: `${entryName}-[hash].js`, chunk: "chunk-[hash].js", asset: "[name]-[hash].[ext]" },
  });
  const hashed = basename(outputs.find(({ kind }) => kind === "entry-point")?.path ?? "");
  // The name is padded, so that no column moves and the source maps stay right.
  const unhashed = `"./${entryName}"`.padEnd(`"./${hashed}"`.length);
  const chunks = await Promise.all(
    outputs.map(async (output) => {
      const name = basename(output.path).replace(hashed, entryName);
      const content = await contentOf(output, name);
      writeFileSync(join(folder, name), content);
      return name;
    }),
  );
  return { chunks, metafile };

  async function contentOf(output: Bun.BuildArtifact, name: string): Promise<string | Uint8Array> {
    if (output.kind === "asset") return new Uint8Array(await output.arrayBuffer());
    const text = await output.text();
    if (output.kind === "sourcemap") return (forDebugger ? wholeMap : slimMap)(text, input.root);
    const link = forDebugger ? `\n//# sourceMappingURL=${name}.map\n` : "";
    return text.replaceAll(`"./${hashed}"`, unhashed) + link;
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

/** A debugger has to know the files that its editor shows. */
function wholeMap(text: string, root: string): string {
  const map = JSON.parse(text) as { sources: string[] };
  return JSON.stringify({ ...map, sources: map.sources.map((source) => resolve(root, source)) });
}
