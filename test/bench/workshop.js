// What the sections of the benchmark share: its options, its folder, and ways to build programs there.
import { copyFileSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { bun, homeEnv, platform, registryEnv, tool } from "../support/machine.js";
import { put } from "./apps.js";
import { runCase } from "./timer.js";

export const COMPILE = [
  "--compile",
  "--bytecode",
  "--format=esm",
  "--no-compile-autoload-dotenv",
  "--no-compile-autoload-bunfig",
];

const rewrittenFiles = new Set();

export const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: "string" }, chart: { type: "string" } },
});
export const rounds = Number(values.rounds ?? 60);
/** A Bun binary starts so quickly that it needs more rounds, and can afford them. */
export const roundsFor = (form) => (form.startsWith("Bun") ? rounds * 5 : rounds);
export const folder = join(process.env.TMPDIR ?? "/tmp", `bootline-bench-${process.pid}`);
export const at = (...parts) => join(folder, ...parts);
export const env = homeEnv(at("home"));
export const step = (command, cwd = folder) => ({ command, cwd, env: { ...env, ...registryEnv() } });
export const run = (command, cwd) => runCase(step(command, cwd));
export const table = (...rows) =>
  console.log(
    `\n${[rows[0], rows[0].map(() => "---"), ...rows.slice(1)].map((row) => `| ${row.join(" | ")} |`).join("\n")}`,
  );
export const times = ({ ratio }) => ratio.toFixed(2);

export function makeApp(name, files, targets = [`bun-${platform}`, `node-${platform}`, "js"]) {
  if (!existsSync(at(name))) {
    run([tool, "init", name, "--name", "app"]);
    put(at(name), files);
    run([tool, "build", name, ...targets.flatMap((target) => ["-t", target])]);
  }
  const built = (path) => at(name, "dist", path);
  return rewritten({
    "Bun binary": [built(`bun-${platform}/app`)],
    "Node binary": [built(`node-${platform}/app`)],
    "js on Node": [node(), built("js/app.js")],
  });
}

/** The Node that the binaries embed. */
export function node() {
  const downloads = join(registryEnv().BOOTLINE_HOME, "cache/downloads");
  return join(
    downloads,
    readdirSync(downloads).findLast((name) => name.startsWith(`node-${platform}@24`)),
    "node",
  );
}

/** A script in the same three forms as an app, with the same compiler flags. */
export function makePlain(name, withNodeBinary) {
  const out = (file) => at("out", name, file);
  if (!existsSync(out(""))) {
    run([bun, "build", `${name}.mjs`, ...COMPILE, "--minify", "--splitting", "--outfile", out("bun")]);
    run([bun, "build", `${name}.mjs`, "--target=node", "--minify", "--splitting", "--outdir", out("js")]);
    put(out("js"), { "package.json": { type: "module" } });
  }
  if (withNodeBinary && !existsSync(out("node"))) {
    put(out(""), { "sea.json": { main: at(`${name}.mjs`), output: out("blob"), disableExperimentalSEAWarning: true } });
    run([node(), "--experimental-sea-config", out("sea.json")]);
    copyFileSync(node(), out("node"));
    const fuse = ["--sentinel-fuse", "NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2"];
    run([node(), at("node_modules/postject/dist/cli.js"), out("node"), "NODE_SEA_BLOB", out("blob"), ...fuse]);
  }
  return rewritten({
    "Bun binary": [out("bun")],
    "Node binary": [out("node")],
    "js on Node": [node(), out(`js/${name}.js`)],
  });
}

/** How a file got into the page cache can change its start by a tenth, so every binary is written anew in one way. */
export function rewritten(forms) {
  for (const [file, script] of Object.values(forms)) {
    if (script || !existsSync(file) || rewrittenFiles.has(file)) continue;
    rewrittenFiles.add(file);
    run([
      "sh",
      "-c",
      'dd if="$1" of="$1.new" bs=128k && chmod +x "$1.new" && mv "$1.new" "$1" && sync "$1"',
      "sh",
      file,
    ]);
  }
  return forms;
}

export const timed = (command, [words, expected], extra) => ({
  command: [...command, ...words],
  expected,
  cwd: at("empty"),
  env,
  ...extra,
});
