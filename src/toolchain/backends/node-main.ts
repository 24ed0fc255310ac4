import { join } from "node:path";
import { bundle, runtimeSpecifier } from "../bundler/bundle.ts";
import type { Analysis, PreparedApp } from "../prepare/prepared-app.ts";
import { fillTemplate } from "../sdk.ts";
import { MINIFY } from "./backend.ts";

export const TABLE_ASSET = "answers";

/** The main script of a Node binary. It prints prerendered output, or else loads the chunks. */
export async function mainScript({ toolchain }: PreparedApp, { input, prerendered }: Analysis): Promise<string> {
  const loader = fillTemplate(toolchain.sdk, "node/main.cjs");
  if (!prerendered) return loader;
  const from = (file: string): string => JSON.stringify(runtimeSpecifier(file));
  const entry = join(input.root, ".bootline/front.js");
  const code = `import { printOrLaunch } from ${from("boot/prerendered.ts")};
import { writeAll } from ${from("host/files/read-write.ts")};
import { isWindows } from ${from("host/process/runtime.ts")};
// A Windows console needs more than raw bytes, which the pipeline knows about.
const write = (text) => !isWindows && writeAll(1, text) > 0;
const table = () => process.getBuiltinModule("node:sea").getAsset("${TABLE_ASSET}", "utf8");
printOrLaunch(${JSON.stringify(prerendered)}, table, write, loadApp);`;
  const { outputs } = await bundle(
    { ...input, files: { ...input.files, [entry]: code } },
    { entrypoints: [entry], target: "node", format: "iife", minify: MINIFY },
  );
  return `function loadApp() {\n${loader}}\n${await outputs[0]?.text()}`;
}
