// Runs a script on the Bun that `npm ci` installed. That package links no command of its own.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, realpathSync } from "node:fs";
import { fileURLToPath } from "node:url";

const scope = fileURLToPath(new URL("../node_modules/@oven/", import.meta.url));
const candidates = existsSync(scope) ? readdirSync(scope) : [];

export const bun = candidates
  .map((name) => `${scope}${name}/bin/${process.platform === "win32" ? "bun.exe" : "bun"}`)
  .find((file) => spawnSync(file, ["--version"]).status === 0);

if (!bun) throw new Error('No Bun for this machine is installed. Run "npm ci", with optional dependencies.');

if (realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  process.exitCode = spawnSync(bun, ["--no-env-file", ...process.argv.slice(2)], { stdio: "inherit" }).status ?? 1;
}
