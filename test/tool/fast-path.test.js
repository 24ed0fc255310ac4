import fc from "fast-check";
import { expect } from "vitest";
import { inEachLaunch } from "../support/box.js";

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

    test.skipIf(launch.windows).for([60, 80, 100, 200])(
      "bare --help is the same both ways in a terminal of %i columns",
      async (columns, { box }) => {
        const [fast, full] = await bothWays((env) => box.terminal([...launch.command, "--help"], { columns, env }));
        expect(fast.screen).toContain("\x1b[1mCommands:");
        expect(fast).toEqual(full);
      },
    );
  },
  (launch) => launch.target && !launch.small,
);
