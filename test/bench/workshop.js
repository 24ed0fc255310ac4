// What the sections of the benchmark share: its options, its folder, and ways to build programs there.
import { copyFileSync, existsSync, readdirSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { bun, homeEnv, platform, registryEnv, tool } from "../support/machine.js";
import { put } from "./apps.js";
import { median, pageFaults, race, runCase } from "./timer.js";

export const COMPILE = [
  "--compile",
  "--bytecode",
  "--format=esm",
  "--no-compile-autoload-dotenv",
  "--no-compile-autoload-bunfig",
];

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
  return {
    "Bun binary": [built(`bun-${platform}/app`)],
    "Node binary": [built(`node-${platform}/app`)],
    "js on Node": [node(), built("js/app.js")],
  };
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
  return { "Bun binary": [out("bun")], "Node binary": [out("node")], "js on Node": [node(), out(`js/${name}.js`)] };
}

const COPIES = 7;

/**
 * A race between binaries. Where a file happens to lie in the page cache can change its start by a third of the floor, and
 * so can following a run of the same file. So each case gets copies of its own, and its figures are the medians over those.
 */
export function raceCopies(cases, rounds) {
  const own = cases.map((each, index) => {
    const [file, ...words] = each.command;
    // Scripts all run on the one Node.
    return {
      ...each,
      file,
      command: [file.startsWith(folder) ? at("copies", String(index), basename(file)) : file, ...words],
    };
  });
  const copied = own.filter(({ file, command }) => file !== command[0]);
  const copy = 'mkdir -p "$(dirname "$2")" && dd if="$1" of="$2" bs=128k && chmod +x "$2" && sync "$2"';
  const heats = Array.from({ length: COPIES }, () => {
    rmSync(at("copies"), { recursive: true, force: true });
    for (const { file, command } of copied) run(["sh", "-c", copy, "sh", file, command[0]]);
    copied.push(...copied.splice(0, 1));
    return race(own, Math.ceil(rounds / COPIES)).map((result, index) => ({
      ...result,
      faults: pageFaults(own[index]),
    }));
  });
  const medianOf = (index, field) => median(heats.map((heat) => heat[index][field]));
  return cases.map((_, index) => ({
    ms: medianOf(index, "ms"),
    ratio: medianOf(index, "ratio"),
    faults: medianOf(index, "faults"),
  }));
}

export const timed = (command, [words, expected], extra) => ({
  command: [...command, ...words],
  expected,
  cwd: at("empty"),
  env,
  ...extra,
});
