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
const built = Boolean(process.versions.bun);\n`;
const commandsFrom = (bodies) =>
  Object.fromEntries(
    Object.entries(bodies).map(([name, body]) => [
      `src/commands/${name}.ts`,
      `${HEAD}export default { async run() { ${body} } };`,
    ]),
  );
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
    fresh:
      'console.log(fs.readdirSync(".").join(), fs.existsSync(homedir() + "/mark"), process.cwd()); fs.writeFileSync(homedir() + "/mark", ""); fs.appendFileSync("input.txt", "!");',
    ignored: 'fs.mkdirSync("site"); fs.writeFileSync("site/a.gz", String(built));',
    failing: 'console.log("no"); process.exitCode = 4;',
    programs: 'console.log(cp.execSync("echo a | tr a b", { encoding: "utf8" }));',
  };
  let result;
  let cases;
  beforeAll(async () => {
    const bodies = { ...Object.fromEntries(Object.entries(PLANTED).map(([name, [body]]) => [name, body])), ...SAME };
    const verify = Object.keys(bodies).map((name) => ({ args: [name], in: "test/site", ignore: ["**/*.gz"] }));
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
  source  exit code 0, nothing on stdout, 1 file written (Node, 5 runs)
  ${BUN}  out.txt differs at line 1
    --- source
    +++ ${BUN}
    -a
    +b
  js  the same
  Next: only Bun differs, so release a Node target, or avoid what Bun lacks. The build's warnings may name it.
  Next: if the file does not matter, such as a gzip file whose bytes vary by runtime, list it under the case's "ignore".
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
          console.log(Part.label, Size.Big, view, hello, note, readAsset("src/note.txt", "utf8"), ...(await once(fork(new URL("../job.ts", import.meta.url)), "message")).slice(0, 1));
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

test("release runs the listed cases first, and releases nothing if one differs", async ({ box }) => {
  writeApp(box, commandsFrom({ go: "console.log(built);" }), { bootline: { verify: [{ args: ["go"] }] } });
  const { stderr, code } = await box.bootline(["release", "-t", BUN]);
  expect([code, existsSync(box.path("cwd/dist/release"))]).toEqual([1, false]);
  expect(stderr).toMatch(/-false\n +\+true\n[\s\S]*error: a build differs from its source\nNothing was released/);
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
  [[], { verify: [{}] }, /case 1 of "bootline.verify" has no "args"/, 1],
])("verify %j with %j is refused", async ([words, bootline, message, code], { box }) => {
  writeApp(box, {}, { bootline });
  expect(await box.bootline(["verify", ...words])).toMatchObject({ stderr: expect.stringMatching(message), code });
});
