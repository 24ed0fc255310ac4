import { rmSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test as plainTest } from "vitest";
import { unshimmedUses } from "../../../src/tool/toolchain/compat/bun.ts";
import { buildApp, command, writeApp } from "../../support/app.js";
import { Box, test } from "../../support/box.js";
import { isWindows, runtimes } from "../../support/machine.js";
import { succeed } from "../../support/process.js";
import { installed, sameAsSource } from "../../support/same-as-source.js";

const COMMON_JS = { type: "commonjs" };
const BOUND = "export const load = (name) => import(name);\n";
const REPLACED = {
  ...installed("undici", { "index.js": 'exports.mark = "undici";' }, COMMON_JS),
  ...installed("node-fetch", { "index.js": 'export default "fetch";' }),
  ...installed(
    "ws",
    { "index.cjs": 'exports.mark = "required";', "index.js": 'export const mark = "imported";' },
    { exports: { import: "./index.js", require: "./index.cjs" } },
  ),
};
const COMPILED = installed(
  "compiled",
  { "index.js": 'exports.__esModule = true; exports.default = "inner"; exports.saw = globalThis.patched;' },
  COMMON_JS,
);

describe("an app", () => {
  const needy = (name) => installed(name, { "index.js": "exports.saw = String(globalThis.patched);" }, COMMON_JS);
  const app = sameAsSource({
    files: {
      ...REPLACED,
      ...COMPILED,
      ...installed(
        "whole",
        { "index.js": "const all = () => module.exports; module.exports.b = 2; module.exports.read = () => all().b;" },
        COMMON_JS,
      ),
      ...installed("squeeze", {
        "index.js":
          'export const isWorker = typeof onmessage !== "undefined"; if (isWorker) globalThis.onmessage = () => {};',
      }),
      ...["a", "b", "c", "d"].map(needy).reduce((all, files) => Object.assign(all, files)),
      ...installed("patcher", { "index.js": 'globalThis.patched = "package";' }, COMMON_JS),
      ...installed("barrel", { "index.js": 'export * from "d";' }),
      ...installed(
        "socket",
        {
          "index.js":
            'exports.mark = require("ws").mark; try { require("utf-8-validate"); } catch (error) { exports.code = error.code; }',
        },
        COMMON_JS,
      ),
      ...installed(
        "aware",
        {
          "index.js":
            'exports.kind = typeof (process.versions.bun ? require("abort-controller") : { AbortController }).AbortController;',
        },
        COMMON_JS,
      ),
      ...installed("isomorphic-fetch", { "index.js": 'export default "on disk";' }),
      ...installed("bound", {
        "index.js": `${BOUND}export { default as word } from "isomorphic-fetch"; export const name = "isomorphic-fetch";`,
      }),
      "src/polyfill.ts": 'globalThis.patched = "own";',
      "src/deep.ts": 'export { saw } from "b";',
    },
    cases: [
      [
        "a CommonJS package that uses its exports object whole still has it",
        'import whole from "whole"; const run = () => console.log(whole.read());',
        "2",
      ],
      [
        "a package finds none of a worker's globals, so it waits for no message",
        'import { isWorker } from "squeeze"; const run = () => console.log(isWorker);',
        "false",
      ],
      [
        "the app's own code keeps the globals of Bun that it uses",
        'import { isWorker } from "squeeze"; const run = () => console.log(isWorker, process.versions.bun && (() => prompt("")) && globalThis.prompt.name);',
        "false prompt",
        { only: ["dev", "bun"] },
      ],
      [
        "an installed undici, node-fetch or ws is the one that loads",
        'import { mark } from "undici"; import word from "node-fetch"; const run = async () => console.log(mark, word, (await import("ws")).mark);',
        "undici fetch imported",
      ],
      [
        "a package's require gets it too, and fails for one that is not installed",
        'import { mark, code } from "socket"; const run = () => console.log(mark, code);',
        "required MODULE_NOT_FOUND",
      ],
      [
        "a package that tests for Bun gets Bun's module where none is installed",
        'import { kind } from "aware"; const run = () => console.log(kind);',
        "function",
      ],
      [
        "a package on disk gets the installed one, by a computed name too",
        'import { word, load, name } from "bound"; const run = async () => console.log(word, (await load(name)).default);',
        "on disk on disk",
      ],
      [
        "an import in a string stays text",
        "import { mark } from 'undici'; const run = () => console.log(`import { mark } from 'undici';`, mark);",
        "import { mark } from 'undici'; undici",
      ],
      [
        "none of them counts as built in",
        'import { builtinModules, isBuiltin } from "node:module"; const run = () => console.log(isBuiltin("ws"), builtinModules.includes("undici"), isBuiltin("fs"));',
        "false false true",
      ],
      [
        "compiled CommonJS runs after the package that is imported above it",
        'import "patcher"; import all, { saw } from "compiled"; const run = () => console.log(saw, all.default);',
        "package inner",
      ],
      [
        "CommonJS runs after an ES module above it, however it is imported",
        'import "../polyfill.ts"; import a, { type Shape, Other } from "a"; import { saw } from "../deep.ts"; import * as c from "c"; import { saw as d } from "barrel"; const run = (_: Shape | Other) => console.log(a.saw, saw, { ...c }.saw, d);',
        "own own own own",
      ],
      [
        "v8.takeCoverage does nothing while coverage is off",
        'import { stopCoverage, takeCoverage } from "node:v8"; const run = () => console.log(takeCoverage(), stopCoverage());',
        "undefined undefined",
      ],
      [
        "the legacy deepEqual is loose",
        'import assert from "node:assert"; const run = () => { assert.deepEqual({ a: [1] }, { a: ["1"] }); assert.notDeepEqual({ a: 1 }, { a: 2 }); assert.throws(() => assert.deepEqual([1], [2])); console.log("loose"); };',
        "loose",
      ],
      [
        "a stack names the source file",
        'const run = () => console.log(/commands.c\\d+\\.ts:1:/.test(new Error().stack.split("\\n")[1]));',
        "true",
      ],
      ...(process.platform === "linux"
        ? [
            [
              "an idle terminal is waited for",
              `import { constants, openSync } from "node:fs"; import { ReadStream } from "node:tty";
              const run = async () => {
                const stream = new ReadStream(openSync("/dev/ptmx", constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK));
                console.log(await new Promise((done) => { stream.on("error", done).resume(); setTimeout(done, 200, "waiting"); }));
                stream.destroy();
              };`,
              "waiting",
            ],
          ]
        : []),
    ],
  });

  plainTest("what has a shim gets no warning", () => expect(app.said.stderr).not.toContain("warning"));
});

test("a name that CommonJS does not export fails from source", async ({ box }) => {
  writeApp(box, {
    ...COMPILED,
    "src/commands/go.ts": `import { typo } from "compiled";\n${command("{ run: () => typo }")}`,
  });
  expect(await box.bootline(["dev", "go"])).toMatchObject({
    stderr: expect.stringContaining("'typo' not found"),
    code: 1,
  });
});

test("the build warns of an API without a shim, of a replacement that is not installed, and of node by name", async ({
  box,
}) => {
  const code = `import { createHook } from "node:async_hooks"; import { spawn } from "node:child_process"; import ws from "ws";
    // process.getActiveResourcesInfo() is not used.
    export default { run: () => [createHook({}), spawn("node", []), ws] };`;
  writeApp(box, { "src/commands/go.ts": code });
  const { stderr } = await succeed(box.bootline(["build"]));
  expect(stderr).toMatch(
    /On Bun:\n {2}- async_hooks.createHook never calls its hooks \(src\/commands\/go.ts:3\)\n {2}If .* node-\w+-\w+\./,
  );
  expect(stderr).toContain("src/commands/go.ts: ws is not installed, so this gets Bun's module");
  expect(stderr).toContain("src/commands/go.ts:3: this starts node by name");
});

plainTest.for([
  ["module.register", 'import { register } from "node:module"; register("./hooks.js");'],
  ["module.register", 'var _module = require("module"); (0, _module.register)(hooks);'],
  ["module.registerHooks", 'require("node:module").registerHooks({});'],
  ["--loader", 'spawn(process.execPath, ["--loader", hooks]);'],
  ["NODE_V8_COVERAGE", "process.env.NODE_V8_COVERAGE = folder;"],
  ["v8.Serializer", 'new (require("v8").DefaultSerializer)();'],
  ["node:domain", 'require("domain").create();'],
  ["node:test", 'import { run } from "node:test";'],
  ["inspector.Session", 'require("inspector"); session.post("Runtime.evaluate");'],
  ["process.binding", 'process.binding("spawn_sync");'],
  ["a cipher, curve or key type of OpenSSL's", 'require("crypto").createECDH("secp256k1");'],
  ["new net.Socket({ fd })", 'const net = require("net"); new net.Socket({ fd: 3 });'],
  ["a child's stream in stdio", 'require("child_process").spawn("cat", { stdio: [first.stdout, 1, 2] });'],
  [undefined, 'require("child_process").spawn("cat", { stdio: [0, process.stdout, 2] });'],
  [undefined, 'process.binding("constants"); const cipher = "secp256k1"; hooks.createHook();'],
  [undefined, 'require("crypto"); const known = ["ed448", "x448"];'],
  [undefined, 'require("module"); const apis = ["registerHooks"]; /* module.register(x) */'],
  [undefined, "const template = `import { register } from 'node:module'; register('./hooks.js');`;"],
  [undefined, 'const flags = ["--loader", "--require"]; if (word === "--loader") process.execArgv.pop();'],
  [undefined, 'const Module = require("module"); if (Module.findPackageJSON) Module.findPackageJSON(".");'],
])("%s is found in %s", ([api, code]) => {
  expect(unshimmedUses({ file: "a.js", code }).map(([gap]) => gap.api)).toEqual(api ? [api] : []);
});

// The Node binary is a stock Node, so it shows that each expected text is Node's.
describe.skipIf(isWindows)("an existing CLI", () => {
  const HEAD = 'const Module = require("module"), job = require("path").resolve("job.js");';
  const LAUNCHERS = {
    "runMain()": ['process.argv[1] = job; Module.runMain(); console.log("after");', "job true\nafter"],
    "runMain(file)": ["Module.runMain(job);", "job true"],
    "runMain of an ES module": ['Module.runMain(job.replace(".js", ".mjs"));', "module true"],
    "runMain of what throws": [
      'try { Module.runMain(job.replace("job", "bad")); } catch ({ message }) { console.log(message); }',
      "boom",
    ],
    "_load as main": [
      "Module._load(job, null, true); console.log(process.mainModule.filename === job);",
      "job true\ntrue",
    ],
    _load: ["console.log(Module._load(job, module).answer);", "job false\n42"],
    "a hook on _load": [
      'const load = Module._load; Module._load = (name, ...rest) => name === "fake" ? "faked" : load(name, ...rest); console.log(require("fake"), require(job).answer);',
      "job false\nfaked 42",
    ],
    load: [
      "const own = new Module(job); own.load(job); console.log(own.exports.answer, own.loaded);",
      "job false\n42 true",
    ],
    "_compile as main": [
      'const own = process.mainModule = new Module("."); own.filename = job; own._compile(require("fs").readFileSync(job, "utf8"), job);',
      "job true",
    ],
    _preloadModules: ["Module._preloadModules([job]);", "job false"],
    "a hook on _compile": [
      'const compile = Module.prototype._compile; Module.prototype._compile = function (code, file) { return compile.call(this, code.replace("42", "7"), file); }; console.log(require(job).answer);',
      "job false\n7",
    ],
    "a hook on wrap": [
      'const { wrap } = Module; Module.wrap = (code) => wrap("console.log(1);" + code); require(job);',
      "1\njob false",
    ],
    "a hook on wrap that uses wrapper, for a file that ends in a comment": [
      'Module.wrap = (code) => Module.wrapper[0] + "console.log(1);" + code + Module.wrapper[1]; require(job.replace("job.js", "commented.cjs"));',
      "1",
    ],
    "a flag that allowedNodeEnvironmentFlags lists": [
      'const flags = ["--expose-gc", "--tap"].filter((flag) => process.allowedNodeEnvironmentFlags.has(flag)); require("child_process").spawnSync(process.execPath, [...flags, "-p", "typeof gc"], { stdio: "inherit" });',
      "function",
    ],
    "a hook on .js, which gets the file's own text": [
      'const js = require.extensions[".js"]; require.extensions[".js"] = (own, file) => { const compile = own._compile; own._compile = (code) => compile.call(own, code.replace("// ", ""), file); js(own, file); }; require(job.replace("job.js", "commented.cjs"));',
      "uncommented",
    ],
    _initPaths: [
      'process.env.NODE_PATH = process.cwd() + "/lib"; Module._initPaths(); console.log(require("extra"));',
      "extra",
    ],
    "module.paths": ['module.paths.push(process.cwd() + "/lib"); console.log(require("extra"));', "extra"],
    "module.paths, in front of an installed package": [
      'module.paths.unshift(process.cwd() + "/lib"); console.log(require("compiled"), require("undici"));',
      "in front of both",
    ],
    "module.paths, for a file in a folder": [
      'module.paths.push(process.cwd()); console.log(require("lib/extra"));',
      "extra",
    ],
    NODE_OPTIONS: [
      'require("child_process").spawnSync(process.execPath, ["-p", "1"], { stdio: "inherit", env: { NODE_OPTIONS: "--require " + JSON.stringify(job) } });',
      "job false\n1",
    ],
    "a worker's --require": [
      'new (require("worker_threads").Worker)("", { eval: true, execArgv: ["--require", job] });',
      "job false",
    ],
    "--v8-options": [
      'require("child_process").execFile(process.execPath, ["--v8-options"], (error, text) => console.log(error, text.includes("Options:")));',
      "null true",
    ],
    "an installed ws": [
      'import("./imports.mjs").then(() => console.log(require("w" + "s").mark));',
      "imported inner\nrequired",
    ],
    "an installed ws in a worker": [
      'new (require("worker_threads").Worker)(__dirname + "/imports.mjs");',
      "imported inner",
    ],
    "a user's installed undici": ['import(process.cwd() + "/fetches.mjs");', "undici"],
  };
  const box = new Box();
  let binaries;
  beforeAll(async () => {
    const scripts = Object.values(LAUNCHERS).map(([code], id) => [`${id}.js`, HEAD + code]);
    const folder = box.write(
      {
        "package.json": { name: "demo", version: "1.0.0", bin: "main.js", dependencies: { ws: "1", compiled: "1" } },
        "main.js": 'require("./" + process.argv[2]);',
        "imports.mjs": 'import { mark } from "ws"; import all from "compiled"; console.log(mark, all.default);',
        ...Object.fromEntries(scripts),
        ...REPLACED,
        ...COMPILED,
      },
      "project",
    );
    binaries = await buildApp(box, runtimes, { name: "demo", folder });
    rmSync(folder, { recursive: true });
    box.write({
      "job.js": 'console.log("job", require.main === module); exports.answer = 42;',
      "job.mjs": 'console.log("module", import.meta.main);',
      "bad.js": 'module.exports = 1; throw new Error("boom");',
      "lib/compiled.js": 'module.exports = "in front";',
      "lib/undici.js": 'module.exports = "of both";',
      "commented.cjs": '// console.log("uncommented");',
      "lib/extra.js": 'module.exports = "extra";',
      "fetches.mjs": 'import { mark } from "undici"; console.log(mark);',
      ...REPLACED,
    });
  });
  afterAll(() => box.remove());

  plainTest.for(Object.keys(LAUNCHERS).map((title, id) => [title, id]))("%s", async ([title, id]) => {
    for (const [binary] of binaries)
      expect(await box.exec(binary, [String(id)], { limit: 60_000 }), binary).toEqual({
        stdout: `${LAUNCHERS[title][1]}\n`,
        stderr: "",
        code: 0,
      });
  });
});
