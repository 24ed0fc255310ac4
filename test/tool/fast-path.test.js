import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect } from "vitest";
import { buildApp, command, writeApp } from "../support/app.js";
import { inEachLaunch, test } from "../support/box.js";
import { isFull, runtimes } from "../support/machine.js";
import { pluginFiles, printing } from "../support/plugin.js";
import { succeed } from "../support/process.js";

const COMMANDS = [
  [],
  ["help"],
  ["greet"],
  ["help", "greet"],
  ["db"],
  ["db", "seed"],
  ["add"],
  ["exec"],
  ["legacy"],
  ["plugins"],
  ["gret"],
];
const WORDS = [
  "--help",
  "--help",
  "-h",
  "--version",
  "-V",
  "--",
  "x",
  "--region",
  "--count",
  "-lh",
  "--json",
  "--no-color",
  "--bad",
  "--dotenv",
  "--verbose",
];

inEachLaunch(
  (test, launch) => {
    const bothWays = (run) => Promise.all([run({}), run({ ACME_NO_FAST_PATH: "1" })]);

    test("the fast path and the full path give the same output and exit code", async ({ box }) => {
      const some = (maxLength) => fc.array(fc.constantFrom(...WORDS), { maxLength });
      const lines = fc
        .tuple(fc.oneof(fc.constant([]), some(1)), fc.constantFrom(...COMMANDS), some(3))
        .map((parts) => parts.flat());
      const agree = fc.asyncProperty(lines, async (words) => {
        const [fast, full] = await bothWays((env) => box.run(words, { env }));
        expect(fast).toEqual(full);
      });
      const examples = [["--help"], ["-h"], ["--version"], ["-V"]].map((words) => [words]);
      await fc.assert(agree, { seed: 5, numRuns: launch.runtime === "bun" ? 200 : 40, examples });
    });

    test("what the build rendered for a command's help and for a Tab is what the pipeline gives", async ({ box }) => {
      const paths = [
        [],
        ["greet"],
        ["db"],
        ["db", "seed"],
        ["db seed"],
        ["values"],
        ["exec"],
        ["legacy"],
        ["plugins"],
        ["broken"],
      ];
      const prefixes = launch.runtime === "bun" ? ["", "s", "-", "--c", "--count=", "\t"] : ["--c"];
      for (const path of paths) {
        for (const words of [[...path, "--help"], ...prefixes.map((prefix) => ["__complete", ...path, prefix])]) {
          const [fast, full] = await bothWays((env) => box.run(words, { env }));
          expect(fast, words.join(" ")).toEqual(full);
        }
      }
      const { stdout } = await box.run(["greet", "--help"]);
      expect(readFileSync(launch.file).includes(JSON.stringify(stdout))).toBe(true);
    });

    test.skipIf(launch.windows).for([60, 80, 100, 200])(
      "--help is the same both ways in a terminal of %i columns",
      async (columns, { box }) => {
        for (const words of [["--help"], ["values", "--help"]]) {
          const [fast, full] = await bothWays((env) => box.terminal([...launch.command, ...words], { columns, env }));
          expect(fast.screen).toContain("\x1b[1mUsage:");
          expect(fast).toEqual(full);
        }
      },
    );
  },
  (launch) => launch.target && !launch.small,
);

test("a command's own --help is not answered for it", async ({ box }) => {
  writeApp(box, {
    "src/commands/own.ts": command(
      '{ options: { help: { type: "boolean" } }, run: ({ options }) => console.log(options.help) }',
    ),
  });
  const [[acme]] = await buildApp(box, ["bun"]);
  expect((await box.exec(acme, ["own", "--help"])).stdout).toBe("true\n");
});

test.runIf(isFull)(
  "a Tab lists a plugin's commands as soon as it is linked, wherever the app's home is",
  async ({ box }) => {
    writeApp(box, {
      "src/cli.ts": 'export default { builtins: ["plugins"] };',
      "src/commands/hat.ts": command("{ run() {} }"),
    });
    const plugin = box.write(pluginFiles("extra", { hello: printing("hi") }), "plugin");
    for (const [index, [acme]] of (await buildApp(box, runtimes)).entries()) {
      for (const env of [
        { HOME: box.folder(`user-${index}`), ACME_HOME: undefined },
        { ACME_HOME: `state-${index}` },
      ]) {
        const tab = async () => (await box.exec(acme, ["__complete", "h"], { env })).stdout.match(/^\w+/gm);
        expect(await tab()).toEqual(["hat", "hi", "help"]);
        await succeed(box.exec(acme, ["plugins", "link", plugin], { env }));
        expect(await tab()).toEqual(["hat", "hello", "hi", "help"]);
      }
      expect(readFileSync(acme).includes('"unlessPluginsOf":"acme"')).toBe(true);
    }
  },
);
