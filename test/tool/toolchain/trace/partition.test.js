import { describe, expect, test as plainTest } from "vitest";
import { buildApp, command, writeApp } from "../../../support/app.js";
import { test } from "../../../support/box.js";
import { isFull, platform } from "../../../support/machine.js";
import { succeed } from "../../../support/process.js";
import { installed, sameAsSource } from "../../../support/same-as-source.js";

const COMMON_JS = { type: "commonjs" };
/** Makes a package one that must stay files. */
const BOUND = "export const load = (name) => import(name);\n";

describe("packages", () => {
  const app = sameAsSource({
    json: { dependencies: { named: "1", "plugin-red": "1" }, bootline: { unpack: ["listed"], bundle: ["forced"] } },
    files: {
      ...installed("state", { "index.js": "export const state = { n: 0 };" }),
      ...installed("phantom", { "index.js": "export const marks = [];" }),
      ...installed(
        "waits",
        {
          "index.js": `${BOUND}import { state } from "state"; import { marks } from "phantom"; export * from "./more.js";
            export const early = globalThis.early, text = await Promise.resolve("awaited"), get = () => state.n + marks.length;
            export let count = 0; export const bump = () => count++; export default "the default";`,
          "more.js": 'export const more = "more";',
        },
        { peerDependencies: { state: "*" } },
      ),
      ...installed("at-once", { "index.js": `${BOUND}export const word = "at once";` }),
      ...installed("requirer", { "index.js": 'module.exports = require("at-once").word;' }, COMMON_JS),
      ...installed("data", {
        "index.js": `import { readFile } from "node:fs/promises";
          export const read = (name) => readFile(new URL(\`./texts/\${name}.txt\`, import.meta.url), "utf8");`,
        "texts/a.txt": "from data",
      }),
      ...installed("sloppy", { "index.js": "total = 3; module.exports = total;" }, COMMON_JS),
      ...installed(
        "parented",
        { "index.js": 'module.exports = module.parent === null ? "main" : "library";' },
        COMMON_JS,
      ),
      ...installed("old", { "index.js": "with (Math) module.exports = max(1, 4);" }, COMMON_JS),
      ...installed(
        "optional",
        {
          "index.js": `const code = (load) => { try { load(); } catch (error) { return error.code + " " + /absent/.test(error.message); } };
            const driver = () => require("absent-driver");
            exports.codes = () => [code(() => require("absent")), code(driver), code(driver), code(() => require("./absent.js"))];
            exports.lazily = () => import("./tools.mjs").catch((error) => error.code);`,
          "tools.mjs": 'import tools from "absent-tools"; tools();',
        },
        COMMON_JS,
      ),
      ...installed("named", { "index.js": 'export default "by name";' }),
      ...installed("plugin-red", { "index.js": 'export default "red";' }),
      ...installed("listed", { "index.js": 'export default "listed";' }),
      ...installed("forced", {
        "index.js": 'export const word = (name) => import("./" + name + ".js");',
        "a.js": "export default 'forced';",
      }),
      ...installed(
        "compiled",
        { "index.js": "exports.__esModule = true; exports.default = 1; exports.named = 2;" },
        COMMON_JS,
      ),
      // Two packages share a version that the app's own hides from the top folder.
      ...installed("twin", { "index.js": 'export const twin = "new";' }),
      ...installed(
        "outer",
        {
          "index.js": `${BOUND}import { twin } from "twin"; import { seen } from "inner"; export const same = twin === seen;`,
        },
        { dependencies: { twin: "0", inner: "1" } },
      ),
      ...installed("twin", { "index.js": "export const twin = {};" }, {}, "node_modules/outer/node_modules/twin"),
      ...installed(
        "inner",
        { "index.js": 'export { twin as seen } from "twin";' },
        { dependencies: { twin: "0" } },
        "node_modules/outer/node_modules/inner",
      ),
      ...installed(
        "extension",
        { "index.js": `${BOUND}export { spawnSelf } from "bootline";` },
        { peerDependencies: { bootline: "*" } },
      ),
      "src/early.ts": 'globalThis.early = "set first";',
      "src/barrel.ts": 'export * from "waits";',
    },
    cases: [
      [
        "an ES module on disk may await",
        'import word, { text, more } from "waits"; const run = () => console.log(word, text, more);',
        "the default awaited more",
      ],
      [
        "what it imports, declared or not, is the bundle's copy too",
        'import { get } from "waits"; import { state } from "state"; import { marks } from "phantom"; const run = () => { state.n = 7; marks.push(1); console.log(get()); };',
        "8",
      ],
      [
        "its bindings are live",
        'import { bump, count } from "waits"; const run = async () => { const all = await import("waits"); bump(); console.log(count, all.count); };',
        "1 1",
      ],
      [
        "it is evaluated in its turn",
        'import "../early.ts"; import { early } from "waits"; const run = () => console.log(early);',
        "set first",
      ],
      [
        "it can be exported again",
        'const run = async () => console.log(Object.keys(await import("../barrel.ts")).sort().join());',
        "bump,count,early,get,load,more,text",
      ],
      [
        "bundled CommonJS can require one",
        'import word from "requirer"; const run = () => console.log(word);',
        "at once",
      ],
      [
        "its bootline is the bundle's",
        'import * as own from "bootline"; import { spawnSelf } from "extension"; const run = () => console.log(spawnSelf === own.spawnSelf);',
        "true",
      ],
      [
        "a package's data is found",
        'import { read } from "data"; const run = async () => console.log(await read("a"));',
        "from data",
      ],
      [
        "code that a bundle would change stays as it is",
        'import a from "sloppy"; import b from "old"; const run = () => console.log(a, b);',
        "3 4",
      ],
      [
        "a library is not taken for the main module",
        'import role from "parented"; const run = () => console.log(role);',
        "library",
        { only: ["bun", "node", "js"] },
      ],
      [
        "a missing import fails each time that it is reached, with Node's code",
        'import { codes, lazily } from "optional"; const run = async () => console.log(codes().join(), await lazily());',
        `${Array(4).fill("MODULE_NOT_FOUND true")} ERR_MODULE_NOT_FOUND`,
      ],
      [
        "dependencies that are loaded by name are there",
        'import { load } from "waits"; const run = async () => { for (const name of ["named", ["plugin", "red"].join("-"), "LISTED".toLowerCase()]) console.log((await load(name)).default); };',
        "by name\nred\nlisted",
      ],
      [
        "a package under bundle keeps its computed imports",
        'import { word } from "forced"; const run = async () => console.log((await word("a")).default);',
        "forced",
      ],
      [
        "the default of compiled CommonJS is Node's",
        'import all, { named } from "compiled"; const run = () => console.log(all.default, named);',
        "1 2",
      ],
      [
        "a version that cannot lie at the top still exists once",
        'import { same } from "outer"; import { twin } from "twin"; const run = () => console.log(same, twin);',
        "true new",
        { only: ["dev", "bun", "node"] },
      ],
    ],
  });

  plainTest("the build says what it keeps as files and why, and bundles the rest", () => {
    expect(app.said.stdout).toContain(
      "keeps waits as files, with all that it needs: index.js:1 loads code by a computed name",
    );
    expect(app.said.stdout).toContain("js: has several copies of twin");
    expect(app.said.stdout).not.toMatch(/keeps (data|optional|forced|requirer)/);
    expect(app.said.stderr).not.toContain("warning");
  });
});

const using = (name) => ({ "src/commands/use.ts": `import "${name}";\n${command("{ run() {} }")}` });

test.for([
  [
    "unpack, of what is not installed",
    { unpack: ["ghost"] },
    {},
    /lists ghost under "bootline.unpack", but it is not installed/,
  ],
  [
    "bundle, of what nothing imports",
    { bundle: ["a"] },
    installed("a", {}),
    /lists a under "bootline.bundle", but nothing imports it/,
  ],
  [
    "bundle, of what a package in files needs",
    { bundle: ["b"] },
    {
      ...using("a"),
      ...installed("a", { "index.js": `${BOUND}import "b"; load("x").catch(() => {});` }),
      ...installed("b", { "index.js": "" }),
    },
    /lists b under "bootline.bundle", but it must be files, as a, which is kept as files, needs it/,
  ],
  ["external, of a name that is nowhere", { external: ["ghost"] }, {}, /lists ghost under "bootline.external"/],
  ["one name in two lists", { unpack: ["a"], external: ["a"] }, {}, /a may be under only one of/],
  ["a wildcard", { external: ["@scope/*"] }, {}, /"external" .* no wildcard/],
  ["a flag with a space", { execArgv: { node: ["--title a"] } }, {}, /"execArgv" .* each flag one word/],
  [
    "external, of what a command needs in order to load",
    { external: ["a"] },
    { ...using("a"), ...installed("a", { "index.js": "" }) },
    /use\.ts loads from source, but not in[\s\S]*a is external/,
  ],
  [
    "a dependency's missing import that is always reached",
    {},
    { ...using("a"), ...installed("a", { "index.js": 'import "gone";' }) },
    /use\.ts.*gone/,
  ],
])("%s is refused", async ([, bootline, files, message], { box }) => {
  writeApp(box, files, { bootline });
  expect(await box.bootline(["build"])).toMatchObject({ stderr: expect.stringMatching(message), code: 1 });
});

test.runIf(isFull)(
  "an external package is found beside the program, and never in the working directory",
  async ({ box }) => {
    const body = `{ async run() {
    const code = (error) => error.code;
    console.log(await import("heavy").then(({ word }) => word, code), await import("../old.cjs").then((old) => old.default, code));
  } }`;
    const heavy = (word) => ({
      ...installed("heavy", { "index.js": `export const word = "${word}";` }),
      ...installed("legacy", { "index.js": `module.exports = "${word}";` }, COMMON_JS),
    });
    const files = {
      "src/commands/go.ts": command(body),
      "src/old.cjs": 'module.exports = require("legacy");',
      ...heavy("project"),
    };
    writeApp(box, files, { dependencies: { heavy: "^1" }, bootline: { external: ["heavy", "legacy"] } });
    const built = await buildApp(box, platform.endsWith("musl") ? ["bun", "js"] : ["bun", "node", "js"]);
    const outputs = () =>
      Promise.all(built.map(async ([file, ...words]) => (await succeed(box.exec(file, [...words, "go"]))).stdout));
    expect(await outputs()).toEqual(built.map(() => "ERR_MODULE_NOT_FOUND MODULE_NOT_FOUND\n"));
    box.write(heavy("beside"), "out");
    expect(await outputs()).toEqual(built.map(() => "beside beside\n"));
    expect(
      (await import(box.path("out/acme/js/package.json"), { with: { type: "json" } })).default.dependencies,
    ).toEqual({ heavy: "^1" });
  },
);
