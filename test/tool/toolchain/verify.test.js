import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test as plainTest } from "vitest";
import { writeApp } from "../../support/app.js";
import { Box, test } from "../../support/box.js";
import { isFull, isWindows, platform, root, runtimes } from "../../support/machine.js";
import { installed } from "../../support/same-as-source.js";

const BUN = `bun-${platform}`;
const canHide = spawnSync("unshare", ["--mount", "--map-current-user", "true"]).status === 0;
const HEAD = `import * as fs from "node:fs"; import * as cp from "node:child_process"; import { homedir, tmpdir } from "node:os";
import zlib from "node:zlib"; import { createHash } from "node:crypto";
const built = Boolean(process.versions.bun);\n`;
const commandsFrom = (bodies) =>
  Object.fromEntries(
    Object.entries(bodies).map(([name, body]) => [
      `src/commands/${name}.ts`,
      `${HEAD}export default { async run() { ${body} } };`,
    ]),
  );
/** Leaves a database that holds one word, in pages of another size in a build. */
const database = (word) => `const db = new (await import("node:sqlite")).DatabaseSync("a.db");
  db.exec("PRAGMA page_size = " + (built ? 512 : 4096) + "; CREATE TABLE words (word)");
  db.prepare("INSERT INTO words VALUES (?)").run(${word}); db.close();`;
const isRunning = (pid) =>
  existsSync(`/proc/${pid}`) && !/^State:\s+Z/m.test(readFileSync(`/proc/${pid}/status`, "utf8"));

describe.skipIf(isWindows)("planted differences", () => {
  const box = new Box();
  const PLANTED = {
    code: ["process.exitCode = built ? 3 : 0;", { kind: "exit code" }],
    output: [
      'console.log("one\\ntwo", Math.random(), built ? "pears" : "apples");',
      {
        kind: "stdout",
        line: 2,
        diff: [" one", expect.stringMatching(/^-two .* apples$/), expect.stringMatching(/^\+two .* pears$/)],
      },
    ],
    file: ['fs.writeFileSync("out.txt", built ? "b" : "a");', { kind: "file", path: "out.txt", diff: ["-a", "+b"] }],
    bytes: ['fs.writeFileSync("out.bin", Buffer.of(0, Number(built)));', { kind: "file", path: "out.bin" }],
    stderr: ['console.error("to check:", built ? 0 : 3);', { kind: "stderr", diff: ["-to check: 3", "+to check: 0"] }],
    css: ['console.log(performance.now(), "a{transition:" + (built ? 9.9 : 0.3) + "s}");', { kind: "stdout" }],
    backup: [
      'fs.writeFileSync("backup-" + Date.now() + ".json", built ? "" : "[1]");',
      { kind: "file", path: expect.stringMatching(/^backup-\d+.json$/), diff: ["-[1]", "+"] },
    ],
    zipped: [
      'fs.writeFileSync("a.txt.gz", zlib.gzipSync(built ? "b" : "a"));',
      { kind: "file", path: "a.txt.gz", diff: ["-a", "+b"] },
    ],
    rows: [
      database('built ? "b" : "a"'),
      { kind: "file", path: "a.db/words", diff: expect.arrayContaining(["-word: a", "+word: b"]) },
    ],
    extra: ['if (built) fs.writeFileSync("extra.txt", "");', { kind: "file list", diff: ["+extra.txt"] }],
    removed: ['if (built) fs.rmSync("input.txt");', { kind: "file list", diff: ["-input.txt"] }],
    mode: ['fs.chmodSync("input.txt", built ? 0o644 : 0o755);', { kind: "file list" }],
    home: ['fs.writeFileSync(homedir() + "/.acmerc", String(built));', { kind: "file", path: "~/.acmerc" }],
    node: [
      'console.log(cp.spawnSync("node", ["-v"]).error?.code);',
      { kind: "stdout", diff: ["-undefined", "+ENOENT"] },
    ],
    ...(canHide && {
      source: [
        `console.log(fs.readFileSync(${JSON.stringify(`${box.cwd}/secret.txt`)}, "utf8"));`,
        { kind: "exit code" },
      ],
    }),
  };
  const SAME = {
    noise: `const folder = fs.mkdtempSync(tmpdir() + "/x"); console.log(folder, performance.now(), process.pid, new Date().toISOString());
      fs.writeFileSync(crypto.randomUUID() + ".log", "a"); fs.writeFileSync("stamp", "at " + Date.now());`,
    // Each run of the source measures 0 s, and only the run with a fast clock shows that this is a measurement.
    rounded: `const start = Date.now(); if (built) await new Promise((done) => setTimeout(done, 1100)); else await new Promise((done) => setTimeout(done, 110));
      console.log("done in", Math.floor((Date.now() - start) / 1000), "s");`,
    located: 'console.log(createHash("md5").update(import.meta.url).digest("hex"), "is the id");',
    level: 'fs.writeFileSync("a.tgz", zlib.gzipSync("text".repeat(99), { level: built ? 0 : 9 }));',
    database: database('"a"'),
    fresh:
      'console.log(fs.readdirSync(".").join(), fs.existsSync(homedir() + "/mark"), process.cwd()); fs.writeFileSync(homedir() + "/mark", ""); fs.appendFileSync("input.txt", "!");',
    ignored: 'fs.mkdirSync("site"); fs.writeFileSync("site/a.gz", String(built));',
    failing: 'console.log("no"); process.exitCode = 4;',
    path: 'console.log(cp.execSync("command -v tr", { encoding: "utf8" }));',
    programs: 'console.log(cp.execSync("echo a | tr a b", { encoding: "utf8" }));',
  };
  let result;
  let cases;
  beforeAll(async () => {
    const bodies = { ...Object.fromEntries(Object.entries(PLANTED).map(([name, [body]]) => [name, body])), ...SAME };
    const verify = Object.keys(bodies).map((name) => ({
      args: [name],
      in: "test/site",
      ignore: ["site/*.gz"],
      exitCode: name === "failing" ? 4 : undefined,
    }));
    writeApp(
      box,
      { ...commandsFrom(bodies), "test/site/input.txt": "input", "secret.txt": "x" },
      { bootline: { verify } },
    );
    result = await box.bootline(["verify", "--target", BUN, "--json"]);
    cases = Object.fromEntries(JSON.parse(result.stdout).cases.map((each) => [each.args[0], each]));
  });
  afterAll(() => box.remove());

  plainTest.for(Object.keys(PLANTED))("%s is caught", (name) => {
    expect(cases[name].source.exitCode).toBe(0);
    expect(cases[name].targets).toMatchObject([{ target: BUN, difference: PLANTED[name][1] }]);
  });

  plainTest.for(Object.keys(SAME))("%s is the same", (name) => {
    expect(cases[name].targets.map(({ difference }) => difference)).toEqual([undefined]);
    expect(cases[name].source.exitCode).toBe(name === "failing" ? 4 : 0);
  });

  plainTest("the exit code is 1, and neither the case's folder nor dist is touched", () => {
    expect([result.code, readdirSync(box.path("cwd/test/site")), existsSync(box.path("cwd/dist"))]).toEqual([
      1,
      ["input.txt"],
      false,
    ]);
    expect(cases.fresh.source.stdout).toMatch(/^input.txt false /);
  });

  plainTest("the report says what ran, shows the difference and says what to try", async () => {
    const { stdout, code } = await box.bootline(["verify", "-t", BUN, "-t", "js", "--in", "test/site", "--", "file"]);
    expect([stdout.replace(/Node [\d.]+/, "Node").replace(/ {2,}(?=[et]|out)/g, "  "), code]).toEqual([
      `acme file in a copy of test/site
  source  exit code 0, nothing on stdout, 1 file written (Node, 10 runs)
  ${BUN}  out.txt differs at line 1
    --- source
    +++ ${BUN}
    -a
    +b
  js  the same
  Next: only Bun differs, so release a Node target, or avoid what Bun lacks.
${canHide ? "" : "\nnote: this system cannot hide the source from a build, so a build that reads it would pass"}
1 of 1 case failed.
`,
      1,
    ]);
  });
});

test.runIf(process.platform === "linux")("a hang ends at the time limit, with its children", async ({ box }) => {
  const pids = box.path("pids");
  const body = `if (!built) return;
    const kids = [cp.spawn("sleep", ["600"]).pid, cp.execSync("setsid sleep 600 >/dev/null 2>&1 & echo $!", { encoding: "utf8" }).trim()];
    fs.writeFileSync(${JSON.stringify(pids)}, [process.pid, ...kids].join());
    await new Promise(() => setInterval(() => {}, 1000));`;
  writeApp(box, commandsFrom({ hang: body }));
  const { stdout, code } = await box.bootline(["verify", "-t", BUN, "--timeout", "8", "--", "hang"]);
  expect([stdout, code]).toEqual([
    expect.stringContaining("did not end within 8 s, and was killed with its children"),
    1,
  ]);
  expect(readFileSync(pids, "utf8").split(",").map(isRunning)).toEqual([false, false, false]);
});

test("a source that never ends is a failure", async ({ box }) => {
  writeApp(box, commandsFrom({ hang: "await new Promise(() => setInterval(() => {}, 1000));" }));
  const { stdout, code } = await box.bootline(["verify", "-t", "js", "--timeout", "1", "--", "hang"]);
  expect([stdout, code]).toEqual([expect.stringContaining("so nothing was compared"), 1]);
});

test("a listed case whose source fails does not pass, and the last line always says that the source failed", async ({
  box,
}) => {
  writeApp(box, commandsFrom({ go: "process.exitCode = 4;" }), { bootline: { verify: [{ args: ["go"] }] } });
  const listed = await box.bootline(["verify", "-t", "js"]);
  expect(listed).toMatchObject({ code: 1, stdout: expect.stringContaining('add "exitCode": 4 to the case') });
  expect(listed.stdout).toMatch(/\n1 of 1 case failed. The source itself failed, with exit code 4.\n$/);
  const given = await box.bootline(["verify", "-t", "js", "--", "go"]);
  expect([given.code, given.stdout.split("\n").at(-2)]).toEqual([
    0,
    "The source itself failed, with exit code 4. Every build fails as it does.",
  ]);
});

test("a hint names the file or package that the build misses, and there is none without evidence", async ({ box }) => {
  const main = `const { existsSync, readFileSync } = require("fs"); const [word] = process.argv.slice(2);
    if (word === "file") readFileSync(__dirname + "/data/words.txt");
    if (word === "package") require([..."repleh"].reverse().join(""));
    if (word === "other") console.log(existsSync(__dirname + "/data"));`;
  const verify = ["file", "package", "other"].map((word) => ({ args: [word] }));
  box.write({
    "package.json": { name: "demo", version: "1.0.0", bin: "main.js", files: ["main.js"], bootline: { verify } },
    "main.js": main,
    "data/words.txt": "",
    "node_modules/helper/package.json": { name: "helper" },
    "node_modules/helper/index.js": "",
  });
  const { stdout } = await box.bootline(["verify", "-t", `node-${platform}`, "--json"]);
  expect(JSON.parse(stdout).cases.map(({ hints, targets }) => [targets[0].difference.kind, hints])).toEqual([
    ["exit code", ['the build did not find data/words.txt. List it under "bootline.assets".']],
    ["exit code", ['the build did not find the package helper. List it under "bootline.unpack".']],
    ["stdout", []],
  ]);
});

test("the source is the copy that the case's folder has installed, which may also lie elsewhere", async ({ box }) => {
  const files = {
    "main.js":
      'console.log(require("crypto").createHash("md5").update(__dirname).digest("hex"), require("./edition.js"));',
  };
  const json = { type: "commonjs", bin: "main.js" };
  const copyOf = (edition) => installed("demo", { ...files, "edition.js": `module.exports = "${edition}";` }, json);
  box.write(copyOf("ours"));
  box.write(copyOf("ours"), "cwd/same");
  box.write(copyOf("theirs"), "cwd/other");
  const inFolder = (folder) => box.bootline(["verify", "node_modules/demo", "-t", BUN, "--in", folder, "--"]);
  expect(await inFolder("same")).toMatchObject({ code: 0, stdout: expect.stringContaining("the folder's own copy") });
  expect(await inFolder("other")).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/-\w+ theirs\n +\+\w+ ours/),
  });
});

test("the source of an app that uses Bun's API runs on Bun", async ({ box }) => {
  writeApp(box, { "src/commands/go.ts": 'export default { run: () => console.log(Bun.hash("a"), Date.now()) };' });
  const { stdout, code } = await box.bootline(["verify", "-t", BUN, "--", "go"]);
  expect([stdout, code]).toEqual([expect.stringMatching(/exit code 0, .*\(Bun /), 0]);
});

test.runIf(isFull)(
  "a plain Node runs TypeScript, JSX, decorators, aliases, data files and a fork from source",
  async ({ box }) => {
    writeApp(
      box,
      {
        "tsconfig.json": {
          compilerOptions: {
            paths: { "@/*": ["./src/*"] },
            experimentalDecorators: true,
            jsx: "react",
            jsxFactory: "h",
          },
        },
        "src/parts/index.tsx": `const h = (tag) => tag; const named = (kind) => { kind.label = "decorated"; };
        @named export class Part {} export enum Size { Big = 7 } export const view = <box />;`,
        "src/words.json": { hello: "json" },
        "src/note.txt": "text",
        "src/job.ts": "const answer: number = 42; process.send(answer, () => process.disconnect());",
        "src/commands/go.ts": `import { fork } from "node:child_process"; import { once } from "node:events"; import { readAsset } from "bootline";
        import { Part, Size, view } from "@/parts"; import { hello } from "../words.json"; import note from "../note.txt" with { type: "text" };
        export default { async run() {
          console.log(Part.label, Size.Big, view, hello, note, readAsset("src/note.txt", "utf8"), ...(await once(fork(new URL("../job.js", import.meta.url)), "message")).slice(0, 1));
        } };`,
      },
      { bootline: { assets: ["src/note.txt"] } },
    );
    const { stdout, code } = await box.bootline(["verify", "--json", "--", "go"]);
    const { cases, sourceRuntime } = JSON.parse(stdout);
    expect([code, sourceRuntime, cases[0].source]).toMatchObject([
      0,
      expect.stringMatching(/^Node/),
      { stdout: "decorated 7 box json text text 42\n" },
    ]);
    expect(cases[0].targets.map(({ target }) => target)).toEqual([
      ...runtimes.map((each) => `${each}-${platform}`),
      "js",
    ]);
  },
);

test("an existing CLI's source sees its own package and the project's as an installed one does", async ({ box }) => {
  const main =
    'require(require("path").resolve("spec.js")); console.log(require("./index.js").seen, require("parser"), __filename);';
  const json = { type: "commonjs", bin: "main.js", bootline: { fromProject: ["parser"] } };
  box.write({
    ...installed("demo", { "main.js": main, "index.js": "module.exports = {};" }, json),
    "site/spec.js": 'require("demo").seen = "shared";',
    "site/node_modules/parser/index.js": 'module.exports = "theirs";',
  });
  const { stdout, code } = await box.bootline([
    "verify",
    "node_modules/demo",
    "-t",
    BUN,
    "--in",
    "site",
    "--json",
    "--",
  ]);
  expect([code, JSON.parse(stdout).cases[0].source.stdout]).toEqual([
    0,
    expect.stringMatching(/^shared theirs node_modules.demo.main.js\n$/),
  ]);
});

test("a launcher that finds no copy of itself in the case's folder gets a hint", async ({ box }) => {
  const main =
    'if (!require("fs").existsSync("../node_modules/demo")) { console.log("no local demo"); process.exit(9); }';
  box.write(installed("demo", { "main.js": main }, { type: "commonjs", bin: "main.js" }));
  const { stdout, code } = await box.bootline(["verify", "node_modules/demo", "-t", BUN, "--", "go"]);
  expect([stdout, code]).toEqual([expect.stringContaining("Install it in the case's folder."), 1]);
});

test("release runs the listed cases first, and releases nothing if one differs", async ({ box }) => {
  writeApp(box, commandsFrom({ go: "console.log(built);" }), { bootline: { verify: [{ args: ["go"] }] } });
  const { stderr, code } = await box.bootline(["release", "-t", BUN]);
  expect([code, existsSync(box.path("cwd/dist/release"))]).toEqual([1, false]);
  expect(stderr).toMatch(/-false\n +\+true\n[\s\S]*error: a case of "bootline.verify" failed\nNothing was released/);
});

test.runIf(isFull)("examples/skiff passes", async ({ box }) => {
  const { stdout, code } = await box.bootline(["verify", `${root}/examples/skiff`]);
  expect([stdout, code]).toEqual([expect.stringContaining("Every build matches the source"), 0]);
});

test.for([
  [[], {}, /there is nothing to run/, 2],
  [[".", "go"], {}, /unexpected argument "go"\nThe app's own arguments go after --/, 2],
  [["--in", "gone", "--", "hi"], {}, /there is no folder .*gone/, 1],
  [["-t", "node-windows-arm64", "--", "hi"], {}, /node-windows-arm64 does not run on this machine/, 2],
  [[], { verify: [{ args: "hi" }] }, /"args" in case 1 of "bootline.verify" must be a list of strings/, 1],
  [[], { verify: [{ args: [], inn: "a" }] }, /unknown key "inn"/, 1],
  [[], { verify: [{ args: [], exitCode: "1" }] }, /"exitCode" in case 1 .* must be a whole number/, 1],
  [[], { verify: [{}] }, /case 1 of "bootline.verify" has no "args"/, 1],
])("verify %j with %j is refused", async ([words, bootline, message, code], { box }) => {
  writeApp(box, {}, { bootline });
  expect(await box.bootline(["verify", ...words])).toMatchObject({ stderr: expect.stringMatching(message), code });
});
