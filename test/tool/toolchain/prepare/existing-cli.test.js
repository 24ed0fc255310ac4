import { rmSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test as plainTest } from "vitest";
import { Box, test } from "../../../support/box.js";
import { exe, isWindows, platform, runtimes } from "../../../support/machine.js";
import { succeed } from "../../../support/process.js";
import { installed } from "../../../support/same-as-source.js";

// The bin runs the file that its first word names, so that one build serves every case.
const SCRIPTS = {
  "throws.js": 'require("fs"); throw new Error("boom");',
  "rejects.mjs": 'await Promise.reject(new Error("boom"));',
  "later.js": 'setTimeout(() => { throw new Error("boom"); });',
  "missing.js": 'require("boom");',
  "syntax.js": "const boom = ;",
  "place.js": 'console.log(/node_modules.demo$/.test(__dirname), require("demo/package.json").version);',
  "globals.js": "console.log([typeof self, typeof postMessage, typeof addEventListener].join());",
  "fork.js":
    'require("child_process").fork(process.argv[3], ["word"], { execArgv: process.argv.slice(4) }).on("message", (text) => console.log(text));',
  "node.js":
    'process.exitCode = require("child_process").spawnSync(process.execPath, process.argv.slice(3), { stdio: "inherit", env: {} }).status;',
  "argv.js": 'require("child_process").spawnSync(process.argv[0], ["user.js"], { stdio: "inherit" });',
  "shell.js": `require("child_process").execSync('env -i "' + require("fs").realpathSync(process.execPath) + '" --no-warnings middle.js', { stdio: "inherit" });`,
  "thread.js": `new (require("worker_threads").Worker)('require("child_process").spawnSync(process.execPath, ["user.js"], { stdio: "inherit" })', { eval: true });`,
};
const USER_FILES = {
  "user.js":
    'console.log("user script", process.argv.slice(2).join(), Object.keys(process.env).filter((name) => /ROLE|BUN|_OPTIONS/.test(name)).length);',
  "middle.js":
    'require("child_process").spawnSync(process.execPath, ["user.js", ...process.execArgv], { stdio: "inherit" });',
  "app.js":
    "process.send([process.argv[2], typeof gc, typeof postMessage, ...process.execArgv].join(), () => process.disconnect());",
  "condition.js": 'console.log(require("pick"));',
  ...installed(
    "pick",
    { "a.js": 'module.exports = "special";', "b.js": 'module.exports = "usual";' },
    { type: "commonjs", exports: { special: "./a.js", default: "./b.js" } },
  ),
  "stuck.mjs": "await new Promise(() => {});",
};

describe.skipIf(isWindows)("an existing CLI", () => {
  const box = new Box();
  const binaries = {
    ...Object.fromEntries(runtimes.map((runtime) => [runtime, box.path("out", `${runtime}-${platform}`, "demo")])),
    small: box.path("small", `bun-${platform}`, "demo"),
  };
  let said;
  beforeAll(async () => {
    const main = 'const file = "./" + process.argv[2]; file.endsWith("mjs") ? import(file) : require(file);';
    const folder = box.write(
      {
        "package.json": { name: "demo", version: "1.0.0", bin: "main.js", bootline: { smokeTest: ["place.js"] } },
        "main.js": main,
        ...SCRIPTS,
      },
      "project",
    );
    said = await succeed(
      box.bootline([
        "build",
        folder,
        "--out",
        box.path("out"),
        ...runtimes.flatMap((runtime) => ["-t", `${runtime}-${platform}`]),
      ]),
    );
    await succeed(box.bootline(["build", folder, "--out", box.path("small"), "--small", "-t", `bun-${platform}`]));
    rmSync(folder, { recursive: true });
    box.write(USER_FILES);
  });
  afterAll(() => box.remove());

  plainTest("is told which target is the exact one", () => {
    expect(said.stdout).toMatch(/note: .*for exactly what `node <bin>` does, build a Node target\n/);
  });

  describe.for(Object.keys(binaries))("%s", (kind) => {
    const run = (words, env) => box.exec(binaries[kind], words.split(" "), { env, limit: 60_000 });

    plainTest.for(["throws.js", "rejects.mjs", "later.js", "missing.js", "syntax.js", "node.js boom.js"])(
      "%s fails, and says why",
      async (words) => {
        expect(await run(words)).toEqual({ stdout: "", stderr: expect.stringContaining("boom"), code: 1 });
      },
    );

    plainTest("an await that never settles ends with Node's code", async () => {
      expect(await run("node.js stuck.mjs")).toMatchObject({
        stderr: expect.stringContaining("unsettled top-level await"),
        code: 13,
      });
    });

    plainTest.for([
      ["place.js", "true 1.0.0"],
      ["globals.js", "undefined,undefined,undefined"],
      ["fork.js app.js", "word,undefined,undefined"],
      ["fork.js app --expose-gc", "word,function,undefined,--expose-gc"],
      ["node.js user.js __install", "user script __install 0"],
      ["node.js -p 6*7", "42"],
      ["node.js -C special condition.js", "special"],
      ["argv.js", "user script  0"],
      ["shell.js", "user script --no-warnings 0"],
      ["thread.js", "user script  0"],
    ])("%s prints %s", async ([words, stdout]) => {
      expect(await run(words)).toEqual({ stdout: `${stdout}\n`, stderr: "", code: 0 });
    });

    plainTest("has a runtime with no usable cache", async () => {
      const env = { HOME: "/dev/null", TMPDIR: box.folder(`tmp-${kind}`) };
      expect(await run("fork.js app --expose-gc", env)).toEqual({
        stdout: "word,function,undefined,--expose-gc\n",
        stderr: "",
        code: 0,
      });
    });
  });
});

test.skipIf(isWindows)("with no bun on PATH, Bun's shell does not start the CLI again", async ({ box }) => {
  box.write({
    "package.json": { name: "demo", version: "1.0.0", bin: "main.mjs" },
    "main.mjs": "if (!process.argv[2]) await Bun.$`bun user.js`;",
  });
  await succeed(box.bootline(["build", "-t", `bun-${platform}`]));
  const options = { cwd: box.write({ "user.js": 'console.log("user script");' }, "work"), env: { PATH: "/nowhere" } };
  expect((await box.exec(box.path("cwd/dist", `bun-${platform}`, "demo"), [], options)).stdout).toBe("user script\n");
});

test("what a CLI deletes of its own files on its first run is not put back", async ({ box }) => {
  const main =
    'const fs = require("fs"), mark = __dirname + "/pending"; console.log(fs.existsSync(mark)); fs.rmSync(mark, { force: true }); process.exitCode = 1;';
  box.write({ "package.json": { name: "demo", version: "1.0.0", bin: "main.js" }, "main.js": main, pending: "" });
  await succeed(box.bootline(["build", "-t", `bun-${platform}`]));
  for (const stdout of ["true\n", "false\n", "false\n"])
    expect(await box.exec(box.path("cwd/dist", `bun-${platform}`, `demo${exe}`))).toEqual({
      stdout,
      stderr: "",
      code: 1,
    });
});

describe("an addon for another system", () => {
  const [system, head] = platform.startsWith("darwin")
    ? ["linux", "\x7fELF"]
    : ["darwin", "\xcf\xfa\xed\xfe\x0c\0\0\x01"];
  const build = (box, code) => {
    const addon = Buffer.concat([Buffer.from(head, "latin1"), Buffer.alloc(4096)]);
    box.write({
      "package.json": { name: "demo", version: "1.0.0", bin: "main.js", dependencies: { tui: "1" } },
      "main.js": 'console.log(require("tui"));',
      ...installed("tui", { "index.js": code, "keys.node": addon }, { type: "commonjs" }),
    });
    return box.bootline(["build", "-t", `bun-${platform}`]);
  };

  test.for([
    `module.exports = process.platform === "${system}" ? require("./keys.node") : "plain";`,
    'try { module.exports = require("./keys.node"); } catch { module.exports = "plain"; }',
  ])("is left out by name where its package says %s", async (code, { box }) => {
    expect((await succeed(build(box, code))).stdout).toContain("leaves out the addons of tui");
    expect((await box.exec(box.path("cwd/dist", `bun-${platform}`, `demo${exe}`))).stdout).toBe("plain\n");
  });

  test("fails the build by name where the target needs it", async ({ box }) => {
    const stderr = expect.stringContaining(`the native addon node_modules/tui/keys.node is built for ${system}`);
    expect(await build(box, 'module.exports = require("./keys.node");')).toMatchObject({ stderr, code: 1 });
  });
});
