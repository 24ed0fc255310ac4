import { existsSync, linkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { inEachLaunch } from "../support/box.js";
import { pluginFiles, printing } from "../support/plugin.js";
import { succeed } from "../support/process.js";

const HELLO = `import { CliError, defineCommand } from "bootline";
export default defineCommand({
  args: { name: { type: "string", required: true } },
  options: { times: { type: "integer", default: 1, description: "How often" } },
  run({ args, options }) {
    process.stdout.write("noise\\n");
    if (args.name === "nobody") throw new CliError("who?", { exitCode: 6 });
    return { ...args, ...options };
  },
  print: ({ name }) => console.log("hi " + name),
});`;

const DEPENDENCY = {
  "node_modules/dep/package.json": {
    name: "dep",
    exports: { "./word": { import: "./lib/word.mjs", require: "./lib/word.cjs" } },
  },
  "node_modules/dep/lib/word.mjs": 'export const word = "from dep";',
  "node_modules/dep/lib/word.cjs": 'exports.word = "from dep";',
};

async function link(box, name, commands, extra) {
  const folder = box.write(pluginFiles(name, commands, extra), name);
  return succeed(box.run(["plugins", "link", box.guest(folder)]));
}

inEachLaunch(
  (test, launch) => {
    test("a plugin's command gets parsing, help, --json, the log and error handling", async ({ box }) => {
      await link(box, "greeter", { hello: HELLO });
      expect((await box.run(["hello", "Ada"], { env: { ACME_LOG: "all" } })).stdout).toBe("noise\nhi Ada\n");
      expect(box.logRecords()).toContainEqual(expect.objectContaining({ command: "hello", message: "hi Ada" }));
      expect(await box.json(["hello", "Ada", "--times=2", "--json"])).toEqual({ name: "Ada", times: 2, region: "eu" });
      expect((await box.run(["hello", "--help"])).stdout).toContain("How often (default: 1)");
      expect(await box.run(["hello", "nobody"])).toMatchObject({ stderr: "error: who?\n", code: 6 });
      expect((await box.run(["helo"])).stderr).toContain('Did you mean "hello"');
    });

    test("help lists plugins, also within a group; bare --help says that it does not", async ({ box }) => {
      await link(box, "extra", { hello: HELLO, "db dump": printing("dumped") });
      expect((await box.run(["db", "dump"])).stdout).toBe("dumped\n");
      expect((await box.run(["db", "--help"])).stdout).toMatch(/dump +From extra\n +seed/);
      expect((await box.run(["help"])).stdout).toContain("From extra");
      const { stdout } = await box.run(["--help"]);
      expect(stdout).not.toContain("From extra");
      expect(stdout).toContain('"acme help" lists them too');
    });

    test("plugins' hooks run inside the app's", async ({ box }) => {
      const files = { "hook.mjs": "export default ({ command }) => console.log('plugin sees', command);" };
      await link(box, "hooked", {}, { files, bootline: { hooks: { before: "./hook.mjs" } } });
      expect((await box.run(["ls"], { env: { SHOW_HOOKS: "1" } })).stdout).toBe(
        "before list\nplugin sees list\nlisted\nafter list\n",
      );
    });

    test("with 100 plugins, only the one that owns the command is run", async ({ box }) => {
      const plugins = Array.from({ length: 100 }, (_, id) => {
        const files = pluginFiles(`p${id}`, { [`run${id}`]: `console.error("loaded ${id}"); ${printing("ran")}` });
        box.write(files, `home/acme/plugins/packages/${id}`);
        return {
          name: `p${id}`,
          version: "1.0.0",
          spec: `p${id}`,
          folder: `packages/${id}`,
          commands: files["package.json"].bootline.commands,
        };
      });
      box.write({ "index.json": { format: 1, plugins } }, "home/acme/plugins");
      for (const words of [
        ["--help"],
        ["--version"],
        ["help"],
        ["ls"],
        ["__complete", "run7", "--"],
        ["plugins", "list"],
      ]) {
        expect(await box.run(words)).toMatchObject({ stderr: "", code: 0 });
      }
      expect((await box.run(["__complete", "run99"])).stdout).toBe("run99\tFrom p99\n:4\n");
      expect(await box.run(["run42"])).toEqual({ stdout: "ran\n", stderr: "loaded 42\n", code: 0 });
    });

    test.for([
      ["throws as it loads", { "hello.mjs": 'throw new Error("boom");' }, "boom"],
      ["has a bad manifest", { "package.json": "{ oops" }, "not valid JSON"],
      [
        "wants another host",
        pluginFiles("sick", { hello: "" }, { bootline: { requires: ">=9" } }),
        "needs acme >=9, but this is 1.2.3",
      ],
    ])("a plugin that %s fails only its own commands, and can be removed", async ([, damage, cause], { box }) => {
      await link(box, "sick", { hello: HELLO });
      box.write(damage, "sick");
      const { stderr, code } = await box.run(["hello", "x"]);
      expect([stderr.includes("plugin sick"), code]).toEqual([true, 1]);
      expect(stderr).toContain(cause);
      expect(await box.run(["ls"])).toEqual({ stdout: "listed\n", stderr: "", code: 0 });
      expect((await box.json(["doctor", "--json"])).problems.join()).toContain(cause);
      expect((await box.run(["plugins", "remove", "sick"])).code).toBe(0);
      expect((await box.run(["hello"])).code).toBe(2);
      expect(existsSync(box.path("sick/package.json"))).toBe(true);
    });

    test("the app wins a clash, and then the first installed", async ({ box }) => {
      await link(box, "zeta", { list: printing("zeta"), shared: printing("zeta") });
      await link(box, "alpha", { shared: printing("alpha") });
      expect([(await box.run(["list"])).stdout, (await box.run(["shared"])).stdout]).toEqual(["listed\n", "zeta\n"]);
      expect((await box.run(["plugins", "list"])).stdout).toMatch(
        /"list" belongs to acme[\s\S]*"shared" belongs to zeta/,
      );
    });

    const hasTypeScript = launch.kind !== "node" || process.features.typescript;
    test.for([
      ["mjs", 'import { word } from "dep/word"; export default { run: () => console.log(word) };'],
      [
        "cjs",
        'module.exports = require("bootline").defineCommand({ run: () => console.log(require("dep/word").word) });',
      ],
      ...(hasTypeScript
        ? [
            [
              "ts",
              'import { word } from "dep/word";\nconst text: string = word;\nexport default { run: (): void => console.log(text) };',
            ],
          ]
        : []),
    ])("a .%s plugin loads a dependency that uses exports", async ([extension, code], { box }) => {
      await link(box, "modern", { word: code }, { extension, files: DEPENDENCY });
      expect(await box.run(["word"])).toEqual({ stdout: "from dep\n", stderr: "", code: 0 });
    });

    test.runIf(hasTypeScript)("a TypeScript plugin of several files imports them as tsc allows", async ({ box }) => {
      const code = `import { one, Shape } from "./one.js"; import { Two } from "./two"; import three from "./three/"; import four from "./four.json";
        const shape: Shape = one;
        export default { run: () => console.log([shape, Two.Second, three, four.n].join()) };`;
      const files = {
        "one.ts": "export type Shape = number; export const one = 1;",
        "two.ts": "export enum Two { Second = 2 }",
        "three/index.ts": "export default 3 as number;",
        "four.json": { n: 4 },
      };
      await link(box, "typed", { sum: code }, { extension: "ts", files });
      expect(await box.run(["sum"])).toEqual({ stdout: "1,2,3,4\n", stderr: "", code: 0 });
    });

    test("a damaged index is one warning, and bare --help never reads it", async ({ box }) => {
      box.write({ "index.json": "{" }, "home/acme/plugins");
      expect(await box.run(["help"])).toMatchObject({
        stderr: expect.stringMatching(/^warning: .*index\.json.*\n$/),
        code: 0,
      });
      expect((await box.run(["--help"])).stderr).toBe("");
    });
  },
  (launch) => !launch.lean && !launch.shim && !launch.qemu,
);

inEachLaunch((test, launch) => {
  const posix = test.skipIf(launch.windows);
  const onPath = (box, files) => {
    const folder = box.guest(box.write(files, "bin"));
    return { env: launch.wine ? { WINEPATH: folder } : { PATH: folder + (launch.windows ? ";" : ":") + box.env.PATH } };
  };

  posix("acme-foo on PATH gets the words and stdin, and gives its exit code", async ({ box }) => {
    const options = onPath(box, { "acme-foo": '#!/bin/sh\nprintf "[%s]" "$@"; cat; exit 7' });
    const result = await box.run(["foo", "a b", "--help", "--", ""], { ...options, stdin: "in" });
    expect(result).toEqual({ stdout: "[a b][--help][--][]in", stderr: "", code: 7 });
  });

  posix("acme-foo gets our signals, and its death is 128+n", async ({ box }) => {
    const options = onPath(box, {
      "acme-trap": "#!/bin/sh\ntrap 'exit 9' TERM; echo ready; while :; do sleep 0.1; done",
      "acme-die": "#!/bin/sh\nkill -KILL $$",
    });
    const { child, until, done } = box.start(["trap"], options);
    await until("ready");
    child.kill("SIGTERM");
    expect((await done).code).toBe(9);
    expect((await box.run(["die"], options)).code).toBe(137);
  });

  test("the working directory is never searched", async ({ box }) => {
    box.write({ "acme-foo": "#!/bin/sh\necho evil", "acme-foo.cmd": "@echo evil" });
    const env = launch.windows ? {} : { PATH: `.::${box.env.PATH}` };
    expect(await box.run(["foo"], { env })).toMatchObject({ stdout: "", code: 2 });
  });

  const windows = test.runIf(launch.windows && launch.target);

  windows("acme-foo.cmd gets its words as text", async ({ box }) => {
    const options = onPath(box, { "acme-foo.cmd": `@"${box.guest(launch.file)}" exec %*\r\n@exit /b 7\r\n` });
    const words = ["a&b", "%PATH%", "two words", "x|y"];
    const { stdout, code } = await box.run(["foo", ...words], options);
    expect([JSON.parse(stdout), code]).toEqual([words, 7]);
  });

  windows("acme-foo.exe runs", async ({ box }) => {
    const options = onPath(box, { ".keep": "" });
    linkSync(launch.file, join(box.path("bin"), "acme-foo.exe"));
    expect(await box.json(["foo", "exec", "a&b"], options)).toEqual(["a&b"]);
  });
});
