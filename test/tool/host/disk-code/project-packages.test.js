// An existing CLI is used where no Node is installed, and in projects that it is not a part of.
import { rmSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test as plainTest } from "vitest";
import { buildApp, writeApp } from "../../../support/app.js";
import { Box, test } from "../../../support/box.js";
import { isWindows, platform, runtimes } from "../../../support/machine.js";
import { succeed } from "../../../support/process.js";
import { installed } from "../../../support/same-as-source.js";

const COMMON_JS = { type: "commonjs" };
const demo = (version, word) =>
  installed("demo", { "index.js": `exports.word = "${word}";` }, { ...COMMON_JS, version });
const shapes = (version, word) =>
  installed("shapes", { "index.js": `exports.word = "${word}";` }, { ...COMMON_JS, version });
const SCRIPTS = {
  "load.js": 'require("./index.js").word = "running"; import(require("path").resolve(process.argv[3]));',
  "thread.js": 'new (require("worker_threads").Worker)(require("path").resolve(process.argv[3]));',
  "child.js": 'require("child_process").fork(process.argv[3]);',
  "grandchild.js": 'require("child_process").fork(__dirname + "/child.js", ["", process.argv[3]]);',
  "parser.js": `const attempt = (name) => { try { return require(name); } catch { return "none"; } };
    import("parser").then((parser) => parser.default, () => "none").then((word) => console.log(word, attempt("parser"), attempt("other")));`,
  "launch.js": `const path = require("path").resolve("node_modules/demo/index.js");
    const load = process.argv[3].endsWith(".cjs") ? async (file) => require(file) : (file) => import(file).then((all) => all.default);
    load(path).then((local) => { local.word = "shared"; return load(require("path").resolve(process.argv[3])); });`,
  "hand-over.js": 'process.argv[2] = "load.js"; require(require("path").resolve("node_modules/demo/main.js"));',
  "host-first.js": 'require("shapes").word += " used"; import(require("path").resolve(process.argv[3]));',
  "plugin-first.js": `import(require("path").resolve(process.argv[3])).then(() => import("shapes"))
    .then((all) => console.log(all.default.word, require("shapes").word));`,
  "alone.js": 'require.resolve("shapes", { paths: ["."] }); console.log(require("shapes").word);',
  "name.js":
    'console.log(String(require("child_process").spawnSync("node", ["-e", "fs.writeSync(1, `by name`)"]).stdout));',
  "shell.js": 'require("child_process").execSync("node -p 6*7", { stdio: "inherit" });',
  "shebang.js": 'require("child_process").spawnSync(__dirname + "/job.js", { stdio: "inherit" });',
  "job.js": '#!/usr/bin/env node\nconsole.log("by shebang");',
};

describe.skipIf(isWindows)("an existing CLI", () => {
  const box = new Box();
  let binaries;
  let places = 0;
  beforeAll(async () => {
    const json = {
      name: "demo",
      version: "1.0.0",
      bin: "main.js",
      peerDependencies: { shapes: "*" },
      bootline: { fromProject: ["parser"] },
    };
    const files = {
      "package.json": json,
      "main.js": 'require("./" + process.argv[2]);',
      "index.js": 'exports.word = "embedded";',
      ...shapes("1.0.0", "ours"),
    };
    const folder = box.write({ ...files, ...SCRIPTS }, "project");
    binaries = (await buildApp(box, runtimes, { name: "demo", folder })).flat();
    rmSync(folder, { recursive: true });
  });
  afterAll(() => box.remove());

  const expectEach = async (words, files, stdout, env = () => ({})) => {
    const spec = {
      "spec.mjs": 'import demo from "demo"; console.log(demo.word);',
      "spec.cjs": 'console.log(require("demo").word);',
    };
    const cwd = box.write({ ...spec, ...files }, `place-${places++}`);
    for (const binary of binaries)
      expect(
        await box.exec(binary, words.split(" "), { cwd, env: { PATH: "/nowhere", ...env(cwd) }, limit: 60_000 }),
        binary,
      ).toEqual({
        stdout: `${stdout}\n`,
        stderr: "",
        code: 0,
      });
  };

  describe.for(["spec.mjs", "spec.cjs"])("the user's %s", (spec) => {
    plainTest.for([
      ["none", {}, "running"],
      ["the same version", demo("1.0.0", "theirs"), "running"],
      ["another version", demo("2.0.0", "theirs"), "theirs"],
    ])("in a project with %s", ([, files, word]) => expectEach(`load.js ${spec}`, files, word));

    plainTest("shares the copy that a launcher has loaded by its path", () =>
      expectEach(`launch.js ${spec}`, demo("1.0.0", "theirs"), "shared"),
    );

    plainTest("gets the project's copy, once a launcher has handed over to that copy's script", () => {
      const local = { "node_modules/demo/main.js": 'import(require("path").resolve(process.argv[3]));' };
      return expectEach(`hand-over.js ${spec}`, { ...demo("1.0.0", "theirs"), ...local }, "theirs");
    });

    const plugin = {
      [spec]: spec.endsWith(".cjs")
        ? 'console.log(require("shapes").word);'
        : 'import all from "shapes"; console.log(all.word);',
    };
    plainTest.for([
      ["the same version", "host-first.js", shapes("1.0.0", "theirs"), "ours used"],
      ["a later version in the range", "host-first.js", shapes("1.2.0", "theirs"), "ours used"],
      ["another major version", "host-first.js", shapes("2.0.0", "theirs"), "theirs"],
      ["none", "host-first.js", {}, "ours used"],
      ["the same version", "plugin-first.js", shapes("1.0.0", "theirs"), "theirs\ntheirs theirs"],
    ])("shares a peer with the CLI, in a project with %s, under %s", ([, script, files, stdout]) =>
      expectEach(`${script} ${spec}`, { ...files, ...plugin }, stdout),
    );

    plainTest.for(["thread", "child", "grandchild"])("gets the binary's copy in a %s", (kind) =>
      expectEach(`${kind}.js ${spec}`, demo("1.0.0", "theirs"), "embedded"),
    );
  });

  plainTest("a run that loads none of the project's code takes no package from there", () =>
    expectEach("alone.js", shapes("1.0.0", "theirs"), "ours"),
  );

  plainTest("a package under fromProject is the project's, and no other is", async () => {
    const theirs = (name) => installed(name, { "index.js": 'module.exports = "theirs";' }, COMMON_JS);
    await expectEach("parser.js", { ...theirs("parser"), ...theirs("other") }, "theirs theirs none");
    await expectEach("parser.js", {}, "none none none");
  });

  plainTest.for([
    ["name.js", "by name"],
    ["shell.js", "42"],
    ["shebang.js", "by shebang"],
  ])("%s finds a node where the user has none", ([script, stdout]) => expectEach(script, {}, stdout));

  plainTest("the user's own node comes first", () =>
    expectEach("name.js", { "bin/node": "#!/bin/sh\nprintf theirs" }, "theirs", (cwd) => ({ PATH: `${cwd}/bin` })),
  );
});

test("the build names a package that lies beside the CLI, is named in its code, and is left out", async ({ box }) => {
  const main =
    'const load = (name) => { try { return require(name); } catch {} };\nload("beside"); load("listed"); load("absent");';
  const bundle = `${"// filler\n".repeat(20_000)}require(name); const held = ["unnamed", 'require("unnamed")'];`;
  box.write({
    ...installed(
      "demo",
      { "main.js": main, "test/a.js": 'require("for-tests");', "bundle.js": bundle },
      { ...COMMON_JS, bin: "main.js", bootline: { external: ["listed"] } },
    ),
    ...["beside", "listed", "for-tests", "unnamed"]
      .map((name) => installed(name, {}))
      .reduce((all, files) => Object.assign(all, files)),
  });
  const { stdout, stderr } = await succeed(
    box.bootline(["build", "node_modules/demo", "--out", "out", "-t", `bun-${platform}`]),
  );
  expect(stderr).toMatch(
    /left out:\n {2}- beside \(node_modules\/demo\/main.js:2\)\n {2}List each under "bootline.unpack"/,
  );
  expect(stdout).toMatch(/Check this build with "bootline verify node_modules.demo --in FOLDER -- ARGUMENTS"/);
});

test("an app may not have fromProject", async ({ box }) => {
  writeApp(box, {}, { bootline: { fromProject: ["typescript"] } });
  expect(await box.bootline(["build"])).toMatchObject({
    stderr: expect.stringContaining("is for existing CLIs"),
    code: 1,
  });
});
