// Bundles each file of src/runtime/vendor with the package behind it. Apps are built from these bundles, so they need nothing
// installed, and get exactly the versions that the tests ran.
import { readdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { noticesFor } from "../src/tool/release/notices.ts";
import { installedRoot } from "../src/tool/toolchain/read/packages.ts";

/**
 * dotenv and Commander import these as they load, for features that bootline never calls: reading files, and starting a
 * subcommand's executable. Loading them costs more than parsing does, and would keep megabytes of Bun in a small binary.
 */
const UNUSED_BY_PARSE = ["child_process", "fs", "os", "path", "process", "url"];

/** The MCP server validates by JSON Schema only what it asks the client for, and bootline asks nothing. That spares Ajv. */
const MCP_SHIMS = `export const process = globalThis.process;
export class DefaultJsonSchemaValidator {
  getValidator() { throw new Error("this server has no JSON Schema validator"); }
}`;

const slimPackages: Bun.BunPlugin = {
  name: "slim packages",
  setup(builder) {
    builder.onLoad({ filter: /@modelcontextprotocol[\\/]server[\\/].*shimsNode/ }, () => ({
      contents: MCP_SHIMS,
      loader: "js",
    }));
    builder.onResolve({ filter: /^(node:)?[a-z_]+$/ }, ({ path, importer }) => {
      if (!/node_modules[\\/](dotenv|commander)[\\/]/.test(importer)) return undefined;
      if (UNUSED_BY_PARSE.includes(path.replace("node:", ""))) return { path, namespace: "unused" };
      if (path === "node:events") return { path, namespace: "events" };
      throw new Error(`${importer} now imports ${path}: see whether parsing needs it`);
    });
    builder.onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "module.exports = {};", loader: "js" }));
    // A `require` would go through `createRequire`, behind which Bun's --trim sees nothing.
    builder.onLoad({ filter: /./, namespace: "events" }, ({ path }) => ({
      contents: `export { EventEmitter } from "${path}";`,
      loader: "js",
    }));
  },
};

export async function buildVendor(root: string): Promise<void> {
  // The SDK has a file of notices to itself, since only an app with the `mcp` builtin ships it.
  const packages = { NOTICES: new Set<string>(), "NOTICES-mcp": new Set<string>() };
  for (const name of readdirSync(join(root, "src/runtime/vendor"))) {
    const { metafile } = await Bun.build({
      entrypoints: [join(root, "src/runtime/vendor", name)],
      outdir: join(root, "dist/vendor"),
      // For Node, the decoder would bring encodings of its own, which take ten times as long to load.
      target: name === "encoding.ts" ? "browser" : "node",
      plugins: [slimPackages],
      env: "disable",
      metafile: true,
    });
    for (const path of Object.keys(metafile?.inputs ?? {})) {
      const installed = installedRoot(resolve(path));
      if (installed) packages[name === "mcp.ts" ? "NOTICES-mcp" : "NOTICES"].add(installed);
    }
  }
  for (const [file, roots] of Object.entries(packages))
    writeFileSync(join(root, "dist/vendor", file), noticesFor(roots));
}
