import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { buildApp, command, writeApp } from "../../support/app.js";
import { test } from "../../support/box.js";
import { exe, isFull, isWindows, platform, registryEnv, root, tool } from "../../support/machine.js";
import { succeed } from "../../support/process.js";

const cli = (body) => `import { defineCli } from "bootline";\nexport default defineCli(${body});`;
const bad = (code) => ({ "src/commands/bad.ts": code });

test.for([
  ["a syntax error", bad("const a = 1;\nconst b = ;"), /src\/commands\/bad\.ts:2:\d+: /],
  [
    "a missing import",
    bad(`\n\nimport "left-out";\n${command("{ run() {} }")}`),
    /src\/commands\/bad\.ts:3:\d+: .*"left-out"/,
  ],
  ["no run", bad(command("{}")), /bad\.ts: the command has no "run"/],
  ["no default export", bad("export const a = 1;"), /bad\.ts: the default export is not a command/],
  [
    "one short flag twice",
    bad(command('{ options: { a: { type: "string", short: "x" }, b: { type: "string", short: "x" } }, run() {} }')),
    /bad\.ts: options "a" and "b" both use -x/,
  ],
  [
    "a default outside its choices",
    bad(command('{ options: { a: { type: "string", choices: ["x"], default: "y" } }, run() {} }')),
    /bad\.ts: the default "y"/,
  ],
  [
    "a misspelt key",
    bad(command('{ options: { a: { type: "string", requried: true } }, run() {} }')),
    /bad\.ts: unknown key "requried".*\nDid you mean "required"/,
  ],
  ["an alias that is taken", bad(command('{ aliases: ["hi"], run() {} }')), /bad\.ts: the alias "hi" is taken/],
  ["a file that exits as it loads", bad("process.exit(0);"), /bad\.ts ended the process/],
  [
    "a runtime outside requires",
    { "src/cli.ts": cli('{ requires: { bun: ">=99" } }') },
    /requires bun >=99, but this target embeds bun 1/,
  ],
  [
    "a bin that is a shell script",
    { "src/cli.ts": "", run: "#!/bin/sh", "package.json": { name: "acme", bin: "run" } },
    /its bin, run, is not JavaScript/,
  ],
  [
    "a misspelt setting",
    { "package.json": { name: "acme", bootline: { asets: [] } } },
    /unknown key "asets".*\nDid you mean "assets"/,
  ],
  [
    "an asset that is not there",
    { "package.json": { name: "acme", bootline: { assets: ["gone"] } } },
    /"gone" .* matches no file/,
  ],
  [
    "a package.json over the limit",
    { "package.json": " ".repeat(2 ** 20 + 1) },
    /package\.json: it is over the 1 MiB limit/,
  ],
])("%s is named, and nothing is written", async ([, files, message], { box }) => {
  writeApp(box, files);
  expect(await box.bootline(["build"])).toMatchObject({ stdout: "", stderr: expect.stringMatching(message), code: 1 });
  expect(existsSync(join(box.cwd, "dist"))).toBe(false);
});

const PROGRAM = 'import { Command } from "commander";\nconst program = new Command();\n';
const withCommander = (box, files, json) => {
  cpSync(join(root, "node_modules/commander"), join(writeApp(box, files, json), "node_modules/commander"), {
    recursive: true,
  });
};

test.for([
  [
    "a parse() that was left in",
    'program.action(() => console.log("acted")).parse(); export default program;',
    /drop any call of parse/,
  ],
  [
    "a parse() that does not exit",
    "try { program.exitOverride().parse(); } catch {} export default program;",
    /it calls parse\(\)/,
  ],
  ["a hook of its parent", 'export default program.hook("preAction", () => {}).command("bad");', /hooks would be lost/],
])("a Commander command with %s is refused", async ([, code, message], { box }) => {
  withCommander(box, bad(PROGRAM + code));
  const { stderr } = await box.bootline(["build"]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toContain("acted");
});

test("a whole Commander program runs as the root, and its help lists the other commands", async ({ box }) => {
  const code =
    'program.option("-C <dir>").command("status").action(() => console.log(program.opts().C)); export default program;';
  withCommander(box, { "src/commands/index.ts": PROGRAM + code });
  const [[acme]] = await buildApp(box, ["bun"]);
  expect((await box.exec(acme, ["-C", "x", "status"])).stdout).toBe("x\n");
  expect((await box.exec(acme, ["--help"])).stdout).toMatch(/status[\s\S]*More commands:[\s\S]*hi +Say hi/);
});

test("the app is found from a folder inside it, but not from one that is named", async ({ box }) => {
  writeApp(box);
  await succeed(box.bootline(["build", "-t", "js"], { cwd: join(box.cwd, "src/commands") }));
  expect((await box.exec(process.execPath, ["dist/js/acme.js", "hi"])).stdout).toBe("hi\n");
  expect((await box.bootline(["build", "src"])).stderr).toContain("there is no package.json in");
});

test("Yarn's Plug'n'Play gets a warning that names the setting, unless the packages are there", async ({ box }) => {
  writeApp(box, { ".pnp.cjs": "" }, { dependencies: { left: "1" } });
  for (const words of [
    ["build", "-t", "js"],
    ["dev", "hi"],
  ])
    expect((await succeed(box.bootline(words))).stderr).toContain("nodeLinker: node-modules");
  box.write({ "node_modules/left/package.json": { name: "left", version: "1.0.0" } });
  expect((await succeed(box.bootline(["dev", "hi"]))).stderr).toBe("");
});

test("dev names the place of a syntax error, and does not take itself for an npm install", async ({ box }) => {
  writeApp(box, bad("\nconst a = {"));
  expect((await box.bootline(["dev", "bad"])).stderr).toMatch(/bad\.ts:2: /);
  expect((await box.bootline(["dev", "update"])).stderr).toContain("running from scripts");
});

test("more than 10,000 commands are refused", async ({ box }) => {
  writeApp(box, Object.fromEntries(Array.from({ length: 10_000 }, (_, id) => [`src/commands/c${id}.ts`, ""])));
  expect((await box.bootline(["build"])).stderr).toContain("has 10001 commands; the limit is 10000");
});

test.runIf(isFull)("each of 600 commands is found", async ({ box }) => {
  writeApp(
    box,
    Object.fromEntries(
      Array.from({ length: 600 }, (_, id) => [
        `src/commands/c${1000 + id}.ts`,
        command(`{ run: () => console.log(${id}) }`),
      ]),
    ),
  );
  for (const [file, ...words] of await buildApp(box, ["bun", "js"])) {
    for (const id of [0, 15, 16, 255, 256, 599])
      expect((await box.exec(file, [...words, `c${1000 + id}`])).stdout).toBe(`${id}\n`);
  }
});

test.skipIf(isWindows)(
  "a build that fails or is interrupted leaves the last binary, and nothing else",
  async ({ box }) => {
    writeApp(box);
    await succeed(box.bootline(["build"]));
    const { child, until, done } = box.spawn(tool, ["build"], { env: registryEnv() });
    await until("Building");
    child.kill("SIGINT");
    await done;
    box.write(bad("const b = ;"));
    expect((await box.bootline(["build"])).code).toBe(1);
    expect(readdirSync(join(box.cwd, "dist"), { recursive: true })).toEqual([
      `bun-${platform}`,
      `bun-${platform}/.npmignore`,
      `bun-${platform}/acme`,
    ]);
    expect(readdirSync(box.cwd).sort()).toEqual(["dist", "package.json", "src"]);
    expect((await box.exec(join(box.cwd, `dist/bun-${platform}/acme`), ["hi"])).stdout).toBe("hi\n");
  },
);

test("nothing of the build machine is baked in", async ({ box }) => {
  const options =
    '{ a: { type: "string", default: process.env.FROM_SHELL }, b: { type: "string", default: process.env.FROM_FILE } }';
  writeApp(box, {
    ".env": "FROM_FILE=leak-from-file",
    "src/commands/show.ts": command(`{ options: ${options}, run: ({ options }) => console.log(options.a, options.b) }`),
  });
  await succeed(box.bootline(["build", box.cwd], { cwd: box.home, env: { FROM_SHELL: "leak-from-shell" } }));
  const binary = join(box.cwd, `dist/bun-${platform}/acme${exe}`);
  const bytes = readFileSync(binary);
  expect(["leak-from-", box.root, "cwd/src"].filter((text) => bytes.includes(text))).toEqual([]);
  expect((await box.exec(binary, ["show"], { cwd: box.home, env: { FROM_SHELL: "now" } })).stdout).toBe(
    "now undefined\n",
  );
});

test("a root command takes arguments, and files that are no commands are skipped", async ({ box }) => {
  box.write({
    "package.json": { name: "@team/acme", version: "2.0.0" },
    "src/cli.ts": `console.error("set up");\n${cli("{ forceExit: true, log: false }")}`,
    "src/commands/index.ts": command(
      '{ args: { words: { type: "string", variadic: true } }, run({ args }) { setInterval(() => {}, 1e3); console.log(args.words.join()); } }',
    ),
    "src/commands/_shared.ts": "not code",
    "src/commands/index.test.ts": "not code",
  });
  const [[acme]] = await buildApp(box, ["bun"]);
  expect(await box.exec(acme, ["help", "b"])).toEqual({ stdout: "help,b\n", stderr: "set up\n", code: 0 });
  expect(await box.exec(acme, ["-V"])).toEqual({ stdout: "2.0.0\n", stderr: "", code: 0 });
  expect(existsSync(box.state)).toBe(false);
});

test.for([
  ["a BOM and CRLF", (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
])("a package.json saved with %s builds", async ([, save], { box }) => {
  writeApp(box, {
    "package.json": save(JSON.stringify({ name: "acme", version: "1.0.0", description: "Café" }, null, 2)),
  });
  const [[acme]] = await buildApp(box, ["bun"]);
  expect((await box.exec(acme, ["--help"])).stdout).toMatch(/^Café\n/);
});

test("a runtime older than requires is refused, with what to do", async ({ box }) => {
  writeApp(box, { "src/cli.ts": cli('{ requires: { node: "^99", bun: ">=1.3" } }') });
  const [[node, script]] = await buildApp(box, ["js"]);
  const stderr = expect.stringContaining(
    `acme needs Node ^99, but found Node ${process.versions.node} at ${node}\nInstall a Node`,
  );
  expect(await box.exec(node, [script, "hi"])).toEqual({ stdout: "", stderr, code: 1 });
  // Bun claims a Node version too, by which it is not judged.
  expect((await box.exec(tool, [script, "hi"], { env: { BUN_BE_BUN: "1" } })).stdout).toBe("hi\n");
});

test("env.workspace narrows what ./.env may set", async ({ box }) => {
  const show = command("{ run: () => console.log(process.env.ACME_A, process.env.OTHER) }");
  writeApp(box, {
    "src/cli.ts": cli('{ env: { workspace: ["ACME_*"] } }'),
    "src/commands/show.ts": show,
    ".env": "ACME_A=1\nOTHER=2",
  });
  const [[node, script]] = await buildApp(box, ["js"]);
  expect((await box.exec(node, [script, "show"])).stdout).toBe("1 undefined\n");
});
