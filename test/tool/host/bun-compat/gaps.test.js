// The same probes run on Node and on Bun, as an app and as an existing CLI. The Node binary is a stock Node, and gives the answers.
import { cpSync, existsSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { endings } from "../../../fixtures/probes/endings.js";
import { buildApp, writeApp } from "../../../support/app.js";
import { Box } from "../../../support/box.js";
import { root, runtimes } from "../../../support/machine.js";
import { installed } from "../../../support/same-as-source.js";

/** Bun answers these in its own way, and no shim is worth its cost. docs/troubleshooting.md has those that may matter. */
const KNOWN_TO_DIFFER = [
  "spawn, aborted",
  "spawnSync, timed out",
  "spawnSync, too much output",
  "execFile, timed out",
  "a read stream, absent",
  "a write stream, no folder",
  "os.cpus and memory",
];

const MAIN = `const [word, name] = words;
  if (word === "probes") await (await import("./probes/probes.js")).runProbes();
  if (word === "ending") (await import("./probes/endings.js")).runEnding(name);
  if (word === "elder") console.log((await import("elder")).size());
  if (word === "bulky") console.log((await import("bulky")).sum("1 + 1"));
  if (word === "threaded") await (await import("threaded")).start();
  if (word === "loader") console.log(await (await import("loader")).load(name));`;
const PACKAGES = {
  ...installed(
    "elder",
    {
      "index.js":
        'exports.size = () => new Buffer(3).length + require("url").parse("http://a/").host + typeof require("punycode");',
    },
    { type: "commonjs" },
  ),
  ...installed(
    "threaded",
    {
      "index.js": `const { Worker } = require("worker_threads");
exports.start = () => new Promise((done) => new Worker("var a = 1;\\n".repeat(9000), { eval: true }).on("exit", done));`,
    },
    { type: "commonjs" },
  ),
  ...installed(
    "loader",
    {
      "index.js": "exports.load = async (name) => Object.keys((await import(name)).default).join();",
      "where.mjs": 'export default { [import.meta.resolve("./marked.js").split("/").at(-1)]: 1 };',
      "marked.js": `Object.defineProperty(exports, "__esModule", { value: true }); exports.default = { inner: 1 };
Object.defineProperties(exports, { old: { enumerable: true, get: () => console.error("old is deprecated") } });`,
    },
    { type: "commonjs" },
  ),
  ...installed(
    "bulky",
    { "index.js": `${"exports.filler = () => 1;\n".repeat(4000)}exports.sum = (text) => eval(text);` },
    { type: "commonjs" },
  ),
};

const KINDS = {
  "an app"(box) {
    const go = `export default { raw: true, async run({ rest: words }) { ${MAIN} } };`;
    writeApp(box, { ...PACKAGES, "src/commands/index.js": go.replaceAll("./probes", "../probes") });
    return box.path("cwd/src/probes");
  },
  "an existing CLI"(box) {
    const json = { name: "acme", version: "1.0.0", type: "module", bin: "main.js" };
    box.write({ ...PACKAGES, "package.json": json, "main.js": `const words = process.argv.slice(2); ${MAIN}` });
    return box.path("cwd/probes");
  },
};

describe.runIf(process.platform === "linux" && runtimes.length === 2).for(Object.keys(KINDS))("%s", (kind) => {
  const box = new Box();
  let places = 0;
  let binaries;
  const runBoth = async (...words) => {
    const results = {};
    for (const [at, runtime] of runtimes.entries())
      results[runtime] = await box.exec(binaries[at], words, { cwd: box.folder(`place-${places++}`), limit: 60_000 });
    return results;
  };
  beforeAll(async () => {
    cpSync(`${root}/test/fixtures/probes`, KINDS[kind](box), { recursive: true });
    binaries = (await buildApp(box, runtimes)).flat();
  });
  afterAll(() => box.remove());

  test("errors, and what half-built APIs return, are the same on Bun as on Node", async () => {
    const { bun, node } = await runBoth("probes");
    const lines = ({ stdout }, isKnown) =>
      stdout.split("\n").filter((line) => KNOWN_TO_DIFFER.some((name) => line.startsWith(`["${name}"`)) === isKnown);
    expect([node.code, bun.code, bun.stderr]).toEqual([0, 0, ""]);
    const only = (ours, theirs) => lines(ours, false).filter((line) => !lines(theirs, false).includes(line));
    expect({ bun: only(bun, node), node: only(node, bun) }).toEqual({ bun: [], node: [] });
    expect(lines(bun, true).filter((line) => !lines(node, true).includes(line))).toHaveLength(KNOWN_TO_DIFFER.length);
  });

  test.for(Object.keys(endings))("a wrapped process.emit hears of the ending %s as on Node", async (name) => {
    const { bun, node } = await runBoth("ending", name);
    expect(node.stdout).toMatch(/^exit \d$/m);
    expect([bun.stdout, bun.code, bun.stderr === ""]).toEqual([node.stdout, node.code, node.stderr === ""]);
  });

  test("a package's use of an old API prints no warning", async () => {
    const quiet = { stdout: "3aobject\n", stderr: "", code: 0 };
    expect(await runBoth("elder")).toEqual({ bun: quiet, node: quiet });
  });

  test("an import() of CommonJS by a computed name gives module.exports, and runs no getter", async () => {
    const whole = { stdout: "default,old\n", stderr: "", code: 0 };
    expect(await runBoth("loader", "./marked.js")).toEqual({ bun: whole, node: whole });
    expect((await runBoth("loader", "./where.mjs")).bun.stdout).toBe("marked.js\n");
  });

  test("a large script, from disk or from a string, leaves nothing in ~/.bun", async () => {
    expect((await runBoth("threaded")).bun.code).toBe(0);
    expect((await runBoth("bulky")).bun.stdout).toBe("2\n");
    expect(existsSync(`${box.home}/.bun`)).toBe(false);
  });
});
