import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect } from "vitest";
import { command, writeApp } from "../../support/app.js";
import { test as anyTest } from "../../support/box.js";
import { bun, isWindows, root, tool } from "../../support/machine.js";
import { succeed } from "../../support/process.js";

const test = anyTest.skipIf(isWindows);
const says = (text) => command(`{ run: () => console.log(${text}) }`);
const SHOW = command("{ raw: true, run: ({ rest, runtime }) => console.log(runtime.name, process.cwd(), ...rest) }");

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await new Promise((resolve) => server.on("listening", resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

test("--app and --runtime run another folder's app where you stand", async ({ box }) => {
  const [app, cwd] = [writeApp(box, { "src/commands/show.ts": SHOW }), box.folder("elsewhere")];
  const dev = async (...words) => (await succeed(box.bootline(["dev", ...words], { cwd }))).stdout;
  expect(await dev("--app", app, "show", "--watch", "--app")).toBe(`bun ${cwd} --watch --app\n`);
  expect(await dev("--runtime=node", "--app=../cwd", "--", "show", "--", "x")).toBe(`node ${cwd} -- x\n`);
  expect(readdirSync(join(app, "node_modules/.cache/bootline")).filter((name) => name.startsWith("."))).toEqual([]);
  expect(await box.bootline(["dev", "--runtime", "deno"])).toMatchObject({
    stderr: expect.stringContaining("bun or node"),
    code: 2,
  });
});

test("a flag that the app has, or may have, is the app's", async ({ box }) => {
  writeApp(box, {
    "src/cli.ts": 'export default { options: { app: { type: "string" }, watch: { type: "boolean" } } };',
    "src/commands/hi.ts": command("{ run: ({ options }) => console.log(options.app, options.watch) }"),
  });
  expect((await box.bootline(["dev", "--app", "web", "--watch", "hi"])).stdout).toBe("web true\n");
  const cwd = box.write(
    { "package.json": { name: "old", bin: "cli.js" }, "cli.js": "console.log(typeof Bun, ...process.argv.slice(2))" },
    "old",
  );
  expect((await box.bootline(["dev", "--watch", "x"], { cwd })).stdout).toBe("object --watch x\n");
  expect((await box.bootline(["dev", "--runtime", "node", "--", "--watch"], { cwd })).stdout).toBe(
    "undefined --watch\n",
  );
});

test("--watch sees a new command and a changed module, survives a syntax error, and ends on SIGTERM", async ({
  box,
}) => {
  writeApp(box);
  const { child, until, done } = box.spawn(tool, ["dev", "--watch", "serve"]);
  await until('unknown command "serve"');
  const serve = `import { word } from "../../word.ts";\n${command('{ run({ onCleanup }) { onCleanup(() => console.log("closed", word)); setInterval(() => {}, 1000); console.log("up", word); return new Promise(() => {}); } }')}`;
  box.write({ "word.ts": 'export const word = "one";', "src/commands/serve.ts": serve });
  await until("up one");
  box.write({ "word.ts": 'export const word = "two";' });
  await until("up two");
  box.write({ "src/cli.ts": "export default {" });
  await until("src/cli.ts:1");
  writeApp(box, { "word.ts": 'export const word = "three";' });
  await until("up three");
  child.kill("SIGTERM");
  expect(await done).toMatchObject({
    stdout: expect.stringMatching(/up one\nclosed one\n[^$]*up three\nclosed three\n$/),
    code: 143,
  });
});

test("link puts the app on PATH with Tab, follows its changes, and leaves an installed binary alone", async ({
  box,
}) => {
  const app = box.write(
    {
      "package.json": { name: "acme", type: "module" },
      "src/cli.ts": "export default {};",
      "src/words.ts": 'export const about = "old";',
      "src/commands/show.ts": SHOW,
      "src/commands/hi.ts": `import { about } from "../words.ts";\n${command("{ description: about, run() {} }")}`,
    },
    "it's $here",
  );
  const acme = join(box.home, ".local/bin/acme");
  expect((await succeed(box.bootline(["link", app]))).stdout).toContain("not on your PATH");
  expect((await box.exec(acme, ["show", "--app", "a b"])).stdout).toBe(`bun ${box.cwd} --app a b\n`);
  expect((await box.exec(acme, ["__complete", "hi"])).stdout).toBe("hi\told\n:4\n");
  box.write({ "src/words.ts": 'export const about = "new";', "src/commands/hint.ts": says("1") }, "it's $here");
  expect((await box.exec(acme, ["__complete", "hi"])).stdout).toBe("hi\tnew\nhint\n:4\n");
  box.write({ "src/words.ts": 'export const about = "now";' }, "it's $here");
  expect((await box.exec(acme, ["__complete", "hi"])).stdout).toContain("hi\tnow");

  await succeed(box.bootline(["link", app, "--remove"]));
  expect(existsSync(acme)).toBe(false);
  box.write({ ".local/bin/acme": "installed" }, "home");
  for (const flags of [[], ["--remove"]]) expect((await box.bootline(["link", app, ...flags])).code).toBe(1);
  expect(readFileSync(acme, "utf8")).toBe("installed");
});

test.for([
  ["the standalone tool", [tool]],
  ["the npm package", [process.execPath, join(root, "dist/bin.js")]],
])("%s leaves BUN_INSPECT to the app", async ([, [file, ...args]], { box }) => {
  const port = await freePort();
  writeApp(box, {
    "src/commands/hi.ts": command(
      `{ run: async () => console.log((await fetch("http://127.0.0.1:${port}/json/version")).status, process.env.BUN_INSPECT) }`,
    ),
  });
  const env = { BUN_INSPECT: `ws://127.0.0.1:${port}/x` };
  expect(await box.exec(file, [...args, "dev", "hi"], { env })).toMatchObject({
    stdout: `200 ${env.BUN_INSPECT}\n`,
    stderr: expect.not.stringContaining("EADDRINUSE"),
  });
});

test.for(["bun", "node"])("under --inspect on %s, a breakpoint in a .ts file is hit", async (runtime, { box }) => {
  const source =
    'import { defineCommand } from "bootline";\n\ninterface Unused {}\n\nexport default defineCommand({\n  run() {\n    const answer: number = Number("42");\n    console.log("done", answer);\n  },\n});\n';
  writeApp(box, { "src/commands/hi.ts": source });
  const port = await freePort();
  const { until, done } = box.spawn(tool, ["dev", `--inspect=127.0.0.1:${port}`, "--runtime", runtime, "hi"]);
  const url = /ws:\/\/\S+/.exec(await until("ws://"))[0];
  const stopped = await succeed(
    box.exec(bun, [join(root, "test/support/debugger.js"), url, join(box.cwd, "src/commands/hi.ts"), "8", "answer"]),
  );
  expect(stopped.stdout).toBe("42\n");
  expect(await done).toMatchObject({ stdout: "done 42\n", code: 0 });
});
