// Writes the generated files of this repository, such as bootline's own installers. With --check, it only compares.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { installScripts } from "../src/tool/release/installers.ts";
import { releaseWorkflow } from "../src/tool/release/workflow.ts";

const root = join(import.meta.dirname, "..");
const workflow = ".github/workflows/release.yml";
const files = {
  ...installScripts(root, { name: "bootline" }),
  [workflow]: releaseWorkflow(root, "bootline", ".", { install: "npm ci", bootline: "node dist/bin.js" }),
};

for (const [name, text] of Object.entries(files)) {
  const file = join(root, name);
  if (!process.argv.includes("--check")) {
    writeFileSync(file, text, { mode: name.endsWith(".sh") ? 0o755 : 0o644 });
  } else if (!existsSync(file) || readFileSync(file, "utf8") !== text) {
    console.error(`${name} is out of date. Run "npm run generate".`);
    process.exitCode = 1;
  }
}
