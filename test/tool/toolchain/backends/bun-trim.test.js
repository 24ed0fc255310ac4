import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { command, writeApp } from "../../../support/app.js";
import { test } from "../../../support/box.js";
import { launches } from "../../../support/launches.js";
import { exe, isFull, platform, root } from "../../../support/machine.js";
import { succeed } from "../../../support/process.js";

const build = async (box) => JSON.parse((await succeed(box.bootline(["build", "--json"]))).stdout)[0];
const SCAFFOLD = readFileSync(join(root, "templates/app/src/cli.ts"), "utf8");

test.runIf(isFull && platform === "linux-x64").for([
  ["a new app", { "src/cli.ts": SCAFFOLD }, 95e6, 46.5e6],
  ["an app with the plugins builtin", { "src/cli.ts": SCAFFOLD.replace('"logs",', '"logs", "plugins",') }, 152e6, 76e6],
  [
    "a small existing CLI",
    { "package.json": { name: "acme", version: "1.0.0", bin: "a.js" }, "a.js": "" },
    95e6,
    46.5e6,
  ],
])("the release of %s is trimmed", async ([, files, binary, archive], { box }) => {
  if (files["src/cli.ts"]) writeApp(box, files);
  else box.write(files);
  const { assets } = JSON.parse((await succeed(box.bootline(["release", "-t", "bun-linux-x64", "--json"]))).stdout);
  expect(statSync(join(box.cwd, "dist/bun-linux-x64/acme")).size).toBeLessThan(binary);
  expect(assets["bun-linux-x64"].size).toBeLessThan(archive);
});

test("a binary lacks Bun's command line, unless the small setting is false", async ({ box }) => {
  const asBun = ({ path }) => box.exec(path, ["--print", "6 * 7"], { env: { BUN_BE_BUN: "1" } });
  writeApp(box);
  expect(await asBun(await build(box))).toMatchObject({ stderr: expect.stringContaining("doesn't include"), code: 70 });
  writeApp(box, {}, { bootline: { small: false } });
  const whole = await build(box);
  expect(await asBun(whole)).toMatchObject({ stdout: "42\n", code: 0 });
  expect(whole.sizes.keptBy).toContain('"small" is false');
});

test.for([
  ["BUN_BE_BUN", 'Bun.spawnSync([process.execPath, "--print", "6 * 7"], { env: { BUN_BE_BUN: "1" } }).stdout', "42\n"],
  ["the type checker", '(await Bun.build({ entrypoints: ["a.ts"], check: true, throw: false })).success', "false"],
])("code that needs %s keeps all of Bun, and the build says where it is", async ([, expression, printed], { box }) => {
  const code = command(`{ run: async () => console.log(String(${expression})) }`);
  writeApp(box, {
    "src/commands/go.ts": `// BUN_BE_BUN in a comment is no use of it.\n${code}`,
    "a.ts": 'const a: number = "";',
  });
  const { path, sizes } = await build(box);
  expect(sizes.keptBy).toContain("src/commands/go.ts:3 may use Bun's command line");
  expect(await box.exec(path, ["go"])).toMatchObject({ stdout: `${printed}\n`, code: 0 });
});

test("a trimmed binary still takes Bun's --watch", async ({ box }) => {
  writeApp(box);
  const { child, until, done } = box.spawn((await build(box)).path, ["hi"], { env: { BUN_OPTIONS: "--watch" } });
  await until("hi");
  child.kill();
  expect((await done).stderr).toBe("");
});

// One use that the compiler cannot see through brings back all of Bun's APIs, and megabytes with them.
test.runIf(platform === "linux-x64")("--aot finds the bootstrap and its builtins in need of few of Bun's APIs", () => {
  expect(statSync(launches.find(({ lean }) => lean).file).size).toBeLessThan(67e6);
});

test.runIf(isFull && platform === "linux-x64")(
  "the small setting shrinks an app with no builtins, and release says how",
  async ({ box }) => {
    writeApp(box, { "src/cli.ts": "// A comment may name Bun.\nexport default {};" }, { bootline: { small: true } });
    const { stdout, stderr } = await succeed(box.bootline(["release", "-t", "bun-linux-x64"]));
    expect(stdout).toContain("--small used Bun's --trim and --aot");
    expect(stderr).toContain("whoever installs this version cannot update it");
    expect(statSync(join(box.cwd, "dist/bun-linux-x64/acme")).size).toBeLessThan(52e6);
  },
);

test.runIf(isFull)(
  "--small keeps Bun's own APIs for an app that names them, and ignores type errors as other builds do",
  async ({ box }) => {
    writeApp(box, {
      "src/commands/yaml.ts": `const n: number = "text";\n${command('{ run: () => console.log(Bun.YAML.parse("a: 1").a, n) }')}`,
    });
    expect((await succeed(box.bootline(["build", "--small"]))).stdout).toMatch(/--small used Bun's --trim and --aot\n/);
    expect((await box.exec(join(box.cwd, `dist/bun-${platform}/acme${exe}`), ["yaml"])).stdout).toBe("1 text\n");
  },
);
