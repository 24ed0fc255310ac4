import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect } from "vitest";
import { inEachLaunch } from "../../../support/box.js";
import { commandFor } from "../../../support/launches.js";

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
      await fc.assert(agree, {
        seed: 5,
        numRuns: launch.emulator.length > 0 ? 5 : launch.runtime === "bun" ? 200 : 40,
        examples,
      });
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
      const prefixes =
        launch.runtime === "bun" && launch.emulator.length === 0 ? ["", "s", "-", "--c", "--count=", "\t"] : ["--c"];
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
          const [fast, full] = await bothWays((env) => box.terminal(commandFor(launch, words), { columns, env }));
          expect(fast.screen).toContain("\x1b[1mUsage:");
          expect(fast).toEqual(full);
        }
      },
    );
  },
  (launch) => launch.target && !launch.small && !launch.qemu,
);
