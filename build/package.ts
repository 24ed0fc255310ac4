// Builds everything that the npm package ships: the library, its types, and the tool as scripts, built by itself.

import { spawnSync } from "node:child_process";
import { chmodSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { noticesFor } from "../src/tool/release/notices.ts";
import { packSdk } from "../src/tool/release/pack-sdk.ts";
import { buildTargets, prepareApp } from "../src/tool/toolchain/build.ts";
import { bundle } from "../src/tool/toolchain/bundler/bundle.ts";
import { bundledPackages } from "../src/tool/toolchain/prepare/prepared-app.ts";
import { readProject } from "../src/tool/toolchain/read/project.ts";
import { runtimeSources } from "../src/tool/toolchain/sdk.ts";
import { findTargets } from "../src/tool/toolchain/targets.ts";
import { buildVendor } from "./vendor.ts";

const root = join(import.meta.dirname, "..");
const dist = (path: string): string => join(root, "dist", path);

for (const folder of ["vendor", "lib", "types", "tool"]) rmSync(dist(folder), { recursive: true, force: true });
await buildVendor(root);

const input = { root, runtimeBase: root, files: runtimeSources(root, root), isLibrary: true };
const entrypoints = ["index.ts", "testing.ts"].map((name) => join(root, "src/runtime", name));
await bundle(input, {
  entrypoints,
  root: join(root, "src/runtime"),
  outdir: dist("lib"),
  target: "node",
  splitting: true,
});
await bundle(input, {
  entrypoints: [join(root, "src/tool/cli/bin.ts")],
  root: join(root, "src/tool/cli"),
  outdir: dist(""),
  target: "node",
});
chmodSync(dist("bin.js"), 0o755);

const tsc = [join(root, "node_modules/typescript/bin/tsc"), "--project", join(root, "build/tsconfig.types.json")];
if (spawnSync("node", tsc, { stdio: "inherit" }).status !== 0) process.exit(1);

// Inside the package, the tool has no need to carry the package.
const project = readProject(root);
const toolchain = { sdk: root, cache: join(root, "node_modules/.cache/bootline") };
const app = await prepareApp({ ...project, settings: { ...project.settings, assets: [] } }, toolchain, {
  out: dist(".tool"),
});
await buildTargets(app, findTargets(["js"]), { out: dist(".tool") });
renameSync(dist(".tool/js"), dist("tool"));
rmSync(dist(".tool"), { recursive: true });
writeFileSync(dist("tool/bunfig.toml"), "");
writeFileSync(dist("tool/NOTICES"), noticesFor(bundledPackages(await app.analyse("node"))));

await packSdk(root, dist("bootline.tgz"));
