// npm runs this after an install in the checkout, and in its own clone when bootline is installed from a git URL.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

function run(args) {
  return spawnSync(process.execPath, args, { cwd: root, stdio: "inherit" }).status ?? 1;
}

// For a global install, npm passes --global on to the install in its clone, which then gets no dependencies.
const isGlobal = process.env.npm_config_global === "true" || process.env.npm_config_location === "global";
if (isGlobal && !existsSync(`${root}node_modules`)) {
  const flags = ["--global=false", "--location=project", `--prefix=${root}`, "--include=dev", "--include=optional"];
  if (run([process.env.npm_execpath, "ci", ...flags, "--ignore-scripts", "--no-audit", "--no-fund"]) !== 0) {
    console.error(
      'Install bootline from a clone instead: run "npm ci", and then "npm install --global ./dist/bootline.tgz".',
    );
    process.exit(1);
  }
}
process.exitCode = run(["build/bun.mjs", "build/package.ts"]);
