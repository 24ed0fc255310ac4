// Bundles each file of src/vendor with the package behind it. Apps are built from these bundles, so they need nothing
// installed, and get exactly the versions that the tests ran.
import { readdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { noticesFor } from "../src/release/notices.ts";
import { installedRoot } from "../src/toolchain/packages.ts";

const lazily = (name: string): string =>
  `module.exports = new Proxy({}, { get: (_, key) => process.getBuiltinModule("node:${name}")[key] });`;

/** Commander and dotenv import these at load, for features that bootline never uses. Loading them costs more than parsing does. */
const DEFERRED: Record<string, string> = {
  child_process: lazily("child_process"),
  fs: lazily("fs"),
  os: lazily("os"),
  path: lazily("path"),
  process: "module.exports = process;",
  url: 'module.exports = { URL, fileURLToPath: (url) => process.getBuiltinModule("node:url").fileURLToPath(url) };',
};

const deferBuiltins: Bun.BunPlugin = {
  name: "defer builtins",
  setup(builder) {
    builder.onResolve({ filter: /^(node:)?[a-z_]+$/ }, ({ path, importer }) => {
      const name = path.replace("node:", "");
      if (!/node_modules[\\/](commander|dotenv)[\\/]/.test(importer)) return undefined;
      if (name === "events") return { path: join(import.meta.dirname, "emitter.cjs") };
      if (!(name in DEFERRED)) throw new Error(`${importer} imports ${path}, which build/vendor.ts does not defer yet`);
      return { path: name, namespace: "deferred" };
    });
    builder.onLoad({ filter: /./, namespace: "deferred" }, ({ path }) => ({
      contents: DEFERRED[path] ?? "",
      loader: "js",
    }));
  },
};

export async function buildVendor(root: string): Promise<void> {
  const packages = new Set<string>();
  for (const name of readdirSync(join(root, "src/vendor"))) {
    const { metafile } = await Bun.build({
      entrypoints: [join(root, "src/vendor", name)],
      outdir: join(root, "dist/vendor"),
      target: "node",
      plugins: [deferBuiltins],
      env: "disable",
      metafile: true,
    });
    for (const path of Object.keys(metafile?.inputs ?? {})) packages.add(installedRoot(resolve(path)) ?? "");
  }
  packages.delete("");
  writeFileSync(join(root, "dist/vendor/NOTICES"), noticesFor(packages));
}
