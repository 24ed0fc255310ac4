import { copyFileSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { buildApp, command, writeApp } from "../../../support/app.js";
import { test } from "../../../support/box.js";
import { isFull, isWindows, platform, root, tool } from "../../../support/machine.js";
import { exec, succeed } from "../../../support/process.js";

const tsc = (box, folder) => box.exec(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), "-p", folder]);

test.skipIf(isWindows)("the one file, with no PATH, makes an app whose one file runs anywhere", async ({ box }) => {
  const [alone, app] = [box.path("bootline"), box.path("My Café")];
  copyFileSync(tool, alone);
  const options = { env: { HOME: box.home }, cwd: box.cwd };
  await succeed(exec(alone, ["init", app], options));
  const { stdout } = await succeed(exec(alone, ["build", app], options));
  expect(stdout).toMatch(/my-cafe +\d+\.\d MB +Bun [\d.]+, smoke-tested\n {2}runtime /);
  copyFileSync(join(app, `dist/bun-${platform}/my-cafe`), box.path("moved"));
  rmSync(app, { recursive: true });
  expect(await exec(box.path("moved"), ["greet", "Ada"], options)).toEqual({
    stdout: "Hello, Ada!\n",
    stderr: "",
    code: 0,
  });
});

test("the scaffold type-checks with no install, and its commands know the global options", async ({ box }) => {
  await succeed(box.bootline(["init", ".", "--name", "acme"]));
  expect(await tsc(box, box.cwd)).toMatchObject({ stdout: "", code: 0 });
  box.write({
    "src/cli.ts":
      'import { defineCli } from "bootline";\nexport default defineCli({ options: { region: { type: "string", default: "eu" } } });',
    "src/commands/use.ts": command("{ run: ({ options }) => [options.region.length, options.regoin] }"),
  });
  expect((await tsc(box, box.cwd)).stdout.trim().split("\n")).toEqual([
    expect.stringContaining("'regoin' does not exist"),
  ]);
});

test("an app compiles with declarations", async ({ box }) => {
  await succeed(box.bootline(["init", ".", "--name", "acme"]));
  box.write({
    "src/commands/db/index.ts": command('{ sharedOptions: { url: { type: "string" } } }'),
    "src/commands/db/seed.ts": `import db from "./index.js";\n${command("{ parent: db, run: ({ options }) => options.url }")}`,
    "src/commands/all.ts": command("{ run: (context) => context }"),
  });
  const flags = [
    "--declaration",
    "--emitDeclarationOnly",
    "--noEmit",
    "false",
    "--rootDir",
    "src",
    "--outDir",
    "types",
  ];
  const compiler = join(root, "node_modules/typescript/bin/tsc");
  expect(await box.exec(process.execPath, [compiler, ...flags])).toMatchObject({ stdout: "", code: 0 });
});

test.runIf(isFull)(
  "the scaffold installs without asking a registry for bootline, and passes its own test",
  async ({ box }) => {
    await succeed(box.bootline(["init", ".", "--name", "acme"]));
    await succeed(box.npm(["install"]));
    const { packages } = JSON.parse(readFileSync(join(box.cwd, "package-lock.json"), "utf8"));
    expect(packages["node_modules/bootline"].resolved).toMatch(/^file:vendor/);
    expect((await succeed(box.npm(["test"]))).stdout).toMatch(/Tests.*3 passed/);
    expect((await box.npm(["run", "typecheck"])).code).toBe(0);
  },
);

test("init leaves a folder with files alone, and refuses a name that cannot be a command", async ({ box }) => {
  box.write({ "notes.txt": "mine" });
  expect(await box.bootline(["init", "."])).toMatchObject({
    stderr: expect.stringContaining("it has notes.txt"),
    code: 1,
  });
  expect(await box.bootline(["init", "x", "--name", "a;b"])).toMatchObject({
    stderr: expect.stringContaining('"a;b"'),
    code: 2,
  });
});

test("dev runs the sources with the app's own words, .env rules, assets and exit code", async ({ box }) => {
  const show = `import { defineCommand, readAsset, spawnSelf } from "bootline";
    export default defineCommand({ raw: true, run({ rest }) {
      console.log(rest.join(), process.env.PLAIN, process.env.EDITOR, process.env.BUN_BE_BUN, readAsset("a.txt", "utf8"));
      spawnSelf(["hi"], { stdio: "inherit" });
      process.exitCode = 9;
    } });`;
  writeApp(
    box,
    { "src/commands/show.ts": show, ".env": "PLAIN=1\nEDITOR=x", "a.txt": "asset" },
    { bootline: { assets: ["a.txt"] } },
  );
  const stderr = expect.stringMatching(/^warning: .*\.env may not set PLAIN, EDITOR\. .*\n$/);
  const stdout = "--help,--,x undefined undefined undefined asset\nhi\n";
  expect(await box.bootline(["dev", "--", "show", "--help", "--", "x"])).toEqual({ stdout, stderr, code: 9 });
  expect((await box.bootline(["dev", "show", "--help", "--", "x"])).stdout).toBe(stdout);
});

test("the example type-checks, builds, and takes its plugin", async ({ box }) => {
  const folder = join(root, "examples/when");
  expect(await tsc(box, folder)).toMatchObject({ stdout: "", code: 0 });
  const [[when]] = await buildApp(box, ["bun"], { name: "when", folder });
  const words = ["cron", "next", "0 9 * * MON-FRI", "-n", "2", "--from", "2030-01-04T12:00Z", "--json"];
  const runs = JSON.parse((await box.exec(when, words, { env: { WHEN_ZONE: "Asia/Tokyo" } })).stdout);
  expect(runs.map(({ iso }) => iso)).toEqual(["2030-01-07T00:00:00.000Z", "2030-01-08T00:00:00.000Z"]);
  expect((await box.exec(when, ["is", "1900000000"])).stdout).toContain("2030-03-17T17:46:40.000Z");
  await succeed(box.exec(when, ["plugins", "install", `${folder}-zones`]));
  expect((await box.exec(when, ["zones", "tokyo"])).stdout).toMatch(/^\w{3},? \d\d:\d\d {2}Asia\/Tokyo\n$/);
});
