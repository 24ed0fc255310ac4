import { stripVTControlCharacters } from "node:util";
import { expect } from "vitest";
import { inEachLaunch } from "../../support/box.js";

const chunksOf = ({ stderr }) => [...stderr.matchAll(/chunk {2}(.*)/g)].map(([, name]) => name);

inEachLaunch((test, launch) => {
  test("--version prints the version alone", async ({ box }) => {
    expect(await box.run(["--version"])).toEqual({ stdout: "1.2.3\n", stderr: "", code: 0 });
  });

  test("both ways to ask give a command's real help", async ({ box }) => {
    const asked = await box.run(["help", "db", "seed"]);
    expect(asked.stdout).toMatch(/--rows <integer> +How many rows \(default: 10\)/);
    expect(await box.run(["db", "seed", "--help"])).toEqual(asked);
  });

  test("help shows defaults, choices, variables and examples, with no escape codes", async ({ box }) => {
    const { stdout } = await box.run(["greet", "-h"]);
    for (const text of [
      "default: 1; env: ACME_COUNT",
      "choices: calm, cheerful",
      "# Twice\n  acme greet Ada -c 2",
      "--json",
    ]) {
      expect(stdout).toContain(text);
    }
    expect(stdout).not.toContain("\x1b");
  });

  test("a bare group lists its commands", async ({ box }) => {
    expect(await box.run(["db"])).toMatchObject({ stdout: expect.stringMatching(/seed +Fill it/), code: 0 });
  });

  test.runIf(launch.built)("--version and help load none of the app's code", async ({ box }) => {
    const env = { ACME_TRACE: "1" };
    const heavy = (result) => chunksOf(result).filter((name) => /^(command|cli|plugin)/.test(name));
    const version = await box.run(["--version"], { env });
    expect(version.stderr).toMatch(/ms {2}total/);
    expect(chunksOf(version)).toEqual([]);
    expect(heavy(await box.run(["--help"], { env }))).toEqual([]);
    expect(heavy(await box.run(["greet", "--help"], { env }))).toEqual([]);
  });

  test("a command loads no other command", async ({ box }) => {
    const result = await box.run(["db", "seed"], { env: { ACME_TRACE: "1", BREAK_ON_LOAD: "1" } });
    expect(result.stdout).toBe("seeded 10\n");
    expect(chunksOf(result).filter((name) => name.startsWith("command "))).toEqual(["command db seed"]);
  });

  const hasTerminal = !launch.windows;

  test.runIf(hasTerminal).for([60, 120])("help fills a terminal of %i columns, in colour", async (columns, { box }) => {
    const { screen } = await box.terminal([...launch.command, "greet", "--help"], { columns });
    expect(screen).toContain("\x1b[1mUsage:");
    const plain = stripVTControlCharacters(screen);
    const widest = Math.max(...plain.split("\n").map(({ length }) => length));
    expect(widest).toBeLessThanOrEqual(columns);
    expect(widest).toBeGreaterThan(columns - 15);
  });

  test.runIf(hasTerminal).for([
    [{ NO_COLOR: "1" }, []],
    [{ TERM: "dumb" }, []],
    [{}, ["--no-color"]],
  ])("a terminal with %j and %j gets no escape codes", async ([env, flags], { box }) => {
    for (const words of [["greet", "--help"], ["gret"], ["act", "formats"]]) {
      const { screen } = await box.terminal([...launch.command, ...words, ...flags], { env });
      expect(screen).toMatch(/^(Greet|error|two)/);
      expect(screen).not.toContain("\x1b");
    }
  });
});
