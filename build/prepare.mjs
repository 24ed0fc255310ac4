// npm runs this after an install in the checkout, and in its own clone when bootline is installed from a git URL.
import { spawnSync } from "node:child_process";
import { copyFileSync, existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

const root = realpathSync(fileURLToPath(new URL("..", import.meta.url)));
const { npm_config_global, npm_config_location, npm_config_global_prefix, npm_execpath } = process.env;
const isGlobal = npm_config_global === "true" || npm_config_location === "global";

function run(args) {
  return spawnSync(process.execPath, args, { cwd: root, stdio: "inherit" }).status ?? 1;
}

// For a global install from git, npm passes --global on to the install in its clone. That one then fetches no dependencies.
function installDependencies(folder, ...flags) {
  const local = ["--global=false", "--location=project", `--prefix=${folder}`, "--include=optional"];
  if (run([npm_execpath, "ci", ...local, ...flags, "--ignore-scripts", "--no-audit", "--no-fund"]) === 0) return;
  console.error(
    'Install bootline from a clone instead: run "npm ci", and then "npm install --global ./dist/bootline.tgz".',
  );
  process.exit(1);
}

// It also puts a link to the clone in the place of the global folder, where the dependencies had been unpacked. npm would unpack
// the package through that link, delete the clone, and report a success. All this can go once npm prepares a clone without --global.
function unlinkClone() {
  const installed = join(npm_config_global_prefix, process.platform === "win32" ? "" : "lib", "node_modules/bootline");
  if (!existsSync(installed) || !lstatSync(installed).isSymbolicLink() || realpathSync(installed) !== root) return;
  unlinkSync(installed);
  mkdirSync(installed);
  const lists = ["package.json", "package-lock.json"];
  for (const name of lists) copyFileSync(join(root, name), join(installed, name));
  installDependencies(installed, "--omit=dev");
  for (const name of lists) unlinkSync(join(installed, name));
}

if (isGlobal && !existsSync(join(root, "node_modules"))) installDependencies(root, "--include=dev");
process.exitCode = run(["build/bun.mjs", "build/package.ts"]);
// npm sets this variable during the install in the clone, and runs this script once more after that.
if (isGlobal && basename(root).startsWith("git-clone") && !process.env._PACOTE_NO_PREPARE_) unlinkClone();
