import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { DEFAULT_NODE } from "../../src/tool/toolchain/download/node.ts";
import { Box } from "../support/box.js";
import { exe, platform, registryEnv, root } from "../support/machine.js";
import { succeed } from "../support/process.js";

const PNPM = "10.34.10";

/**
 * The cases in a folder. Each is a file, or a folder with main.js, whose first line lists its packages. A line such as
 * `// differs on Bun: node:domain` names the gap for which a Bun binary differs, and of which the build must warn.
 */
export function readCases(kind) {
  const folder = join(import.meta.dirname, kind);
  return readdirSync(folder).map((entry) => {
    const source = join(folder, entry);
    const main = entry.endsWith(".js") ? source : join(source, "main.js");
    const text = readFileSync(main, "utf8");
    const specs = /^\/\/ needs (.*)/.exec(text)[1].split(" ");
    const differsOnBun = /^\/\/ differs on Bun: (.*)/m.exec(text)?.[1];
    const dependencies = Object.fromEntries(specs.map((spec) => spec.split(/(?<=.)@/)));
    return { name: entry.replace(/\.js$/, ""), source, main, dependencies, differsOnBun };
  });
}

/** Checks what `bootline verify --json` said. `cases` has the corpus's case for each of verify's. Returns verify's. */
export function expectVerified(expect, { stdout, stderr }, cases) {
  if (process.env.CORPUS_NOTES) console.log(stderr, stdout);
  const results = JSON.parse(stdout).cases;
  expect(results?.length, stderr).toBe(cases.length);
  for (const [index, { args, source, targets }] of results.entries()) {
    const { differsOnBun } = cases[index];
    expect
      .soft(targets.length, `the source of "${args.join(" ")}" exited with ${source.exitCode}: ${source.stderr}`)
      .toBeGreaterThan(0);
    for (const { target, difference, stderr: said } of targets) {
      if (differsOnBun && target.startsWith("bun-")) expect.soft(stderr).toContain(`- ${differsOnBun}`);
      else expect.soft(difference, `"${args.join(" ")}" as ${target}: ${said}`).toBeUndefined();
    }
  }
  return results;
}

/** Installs the Node that binaries embed and pnpm, once. Returns that Node, and an environment with it first on PATH. */
export async function installTools(name) {
  const folder = join(root, "node_modules/.cache", `corpus-${name}-${DEFAULT_NODE}-${PNPM}`);
  const runtime = `node-${platform.replace("windows", "win").replace("darwin-arm64", "bin-darwin-arm64")}`;
  const bin = join(folder, "node_modules", runtime, "bin");
  if (!existsSync(join(folder, "done"))) {
    const box = new Box();
    mkdirSync(folder, { recursive: true });
    await succeed(
      box.npm(["install", "--ignore-scripts", "--prefix", folder, `${runtime}@${DEFAULT_NODE}`, `pnpm@${PNPM}`]),
    );
    mkdirSync(join(folder, "done"));
    box.remove();
  }
  const node = join(bin, `node${exe}`);
  const env = { PATH: bin + delimiter + process.env.PATH };
  const pnpm = [
    join(folder, "node_modules/pnpm/bin/pnpm.cjs"),
    "install",
    "--store-dir",
    join(folder, "store"),
    "--cache-dir",
    join(folder, "cache"),
  ];
  const flags = ["--ignore-scripts", "--prefer-offline"];
  const install = {
    npm: (box) => succeed(box.npm(["install", "--no-audit", ...flags], { env })),
    pnpm: (box) =>
      succeed(
        box.exec(node, [...pnpm, ...flags], {
          env: { ...registryEnv(), ...env, npm_config_registry: registryEnv().NPM_CONFIG_REGISTRY },
        }),
      ),
  };
  return { node, env, install };
}
