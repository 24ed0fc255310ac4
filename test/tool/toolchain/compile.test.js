import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect } from "vitest";
import { test } from "../../support/box.js";
import { isWindows, platform, tool } from "../../support/machine.js";
import { succeed } from "../../support/process.js";

const COMPILE = "rm -rf dist && mkdir dist && cp main.src dist/main.js && echo compiled >> log";

function write(box, json, files = {}, folder = "cwd") {
  const manifest = { name: "demo", version: "1.0.0", bin: "dist/main.js", files: ["dist", "made.json"], ...json };
  return box.write({ "package.json": manifest, "main.src": 'console.log("new");', ...files }, folder);
}

const build = (box, ...words) => box.bootline(["build", "-t", "js", ...words]);
const run = async (box, folder = box.cwd) =>
  (await box.exec(process.execPath, [join(folder, "dist/js/demo.js")])).stdout;
const log = (box) => readFileSync(box.path("cwd/log"), "utf8");

describe.skipIf(isWindows)("the compile step", () => {
  test("replaces stale output, once, and keeps what it prints out of the JSON", async ({ box }) => {
    write(box, { scripts: { build: `${COMPILE} && echo noise` } }, { "dist/main.js": 'console.log("stale");' });
    const { stdout, stderr } = await succeed(build(box, "-t", `bun-${platform}`, "--json"));
    expect([JSON.parse(stdout).length, await run(box), log(box)]).toEqual([2, "new\n", "compiled\n"]);
    expect(stderr).toContain("noise");
    await succeed(box.bootline(["verify", "-t", "js", "--"]));
    expect(log(box)).toBe("compiled\ncompiled\n");
    // The script has emptied dist meanwhile.
    expect((await box.exec(box.path(`cwd/dist/bun-${platform}/demo`))).stdout).toBe("new\n");
  });

  test("is prepack before build, whose files are in the build and then taken away by postpack", async ({ box }) => {
    const scripts = { build: COMPILE, prepack: "npm run build && echo 42 > made.json", postpack: "rm made.json" };
    write(box, { scripts }, { "main.src": 'console.log(require("../made.json"));' });
    await succeed(build(box));
    expect([await run(box), log(box), existsSync(box.path("cwd/made.json"))]).toEqual(["42\n", "compiled\n", false]);
  });

  test.for([
    [{ build: `${COMPILE} && bootline build -t js` }, "bootline"],
    [{ build: `${COMPILE} && bootline build -t js` }, "npm"],
    [{ build: COMPILE, postbuild: "bootline build -t js" }, "npm"],
    [{ build: "bootline build -t js", prepack: COMPILE }, "npm"],
  ])("runs once with the scripts %j, started by %s", async ([scripts, starter], { box }) => {
    write(box, { scripts });
    const options = { env: { PATH: `${dirname(tool)}:${process.env.PATH}` } };
    await succeed(
      starter === "npm" ? box.npm(["run", "build"], options) : box.bootline(["build", "-t", "js"], options),
    );
    expect([await run(box), log(box)]).toEqual(["new\n", "compiled\n"]);
  });

  test("compiles the workspace's packages that the CLI needs first, with the workspace's manager", async ({ box }) => {
    const path = box.write(
      { pnpm: '#!/bin/sh\necho "pnpm $* in $(basename "$PWD")" >> ../log\nexec npm "$@"' },
      "path",
    );
    box.write({
      "package.json": { private: true },
      "pnpm-workspace.yaml": "packages: ['*']",
      "core/package.json": {
        name: "core",
        main: "src.ts",
        publishConfig: { main: "out.js" },
        scripts: { build: "echo 'exports.n = 7' > out.js" },
      },
    });
    const json = { scripts: { build: COMPILE }, dependencies: { core: "workspace:*" } };
    const folder = write(box, json, { "main.src": 'console.log(require("core").n);' }, "cwd/cli");
    symlinkSync(box.path("cwd/core"), join(box.folder("cwd/cli/node_modules"), "core"));
    await succeed(box.bootline(["build", "cli", "-t", "js"], { env: { PATH: `${path}:${process.env.PATH}` } }));
    expect([await run(box, folder), log(box)]).toEqual(["7\n", "pnpm run build in core\npnpm run build in cli\n"]);
  });

  test.for([
    ["an installed package", "cwd/node_modules/demo", {}],
    ["a package that says false", "cwd/demo", { bootline: { compile: false } }],
  ])("never runs for %s", async ([, place, json], { box }) => {
    const folder = write(
      box,
      { scripts: { build: COMPILE }, ...json },
      { "dist/main.js": 'console.log("as is");' },
      place,
    );
    await succeed(build(box, folder));
    expect(await run(box, folder)).toBe("as is\n");
  });

  test.for([
    [{ bootline: { compile: "exit 3" } }, /"exit 3" failed with exit code 3/],
    [{ scripts: { build: COMPILE }, devDependencies: { typescript: "7" } }, /dev dependencies are not installed/],
    [{ scripts: { build: COMPILE }, packageManager: "bun@1.5.0" }, /uses bun, which is not on PATH/],
  ])("stops the build with %j", async ([json, message], { box }) => {
    write(box, json, { "dist/main.js": "" });
    const { stderr, code } = await box.bootline(["build", "-t", "js"], { env: { PATH: box.folder("nothing") } });
    expect([stderr, code, existsSync(box.path("cwd/dist/main.js"))]).toEqual([expect.stringMatching(message), 1, true]);
  });
});
