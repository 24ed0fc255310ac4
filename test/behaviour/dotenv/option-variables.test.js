import { join } from "node:path";
import { expect } from "vitest";
import { inEachLanguageLaunch } from "../../support/language.js";

inEachLanguageLaunch((test) => {
  const vars = async (box, words = "", options = {}) => {
    const { stdout, stderr, code } = await box.run(["vars", ...words.split(" ").filter(Boolean)], options);
    return { ...JSON.parse(stdout || "{}"), stderr, code };
  };
  const fileIn = (box) => box.guest(join(box.cwd, ".env"));

  test('by default ./.env sets the variables of "project" options, and nothing else', async ({ box }) => {
    box.write({ ".env": "ACME_REGION=us\nDATABASE=live\nACME_OTHER=1" });
    const expected = { options: { region: "us" }, env: { ACME_REGION: "us" }, stderr: "", code: 0 };
    expect(await vars(box, "ACME_REGION DATABASE ACME_OTHER")).toEqual(expected);
    expect((await vars(box, "--verbose")).stderr).toBe(`debug: ${fileIn(box)} may not set DATABASE, ACME_OTHER\n`);
    expect((await vars(box, "DATABASE --dotenv .env")).env).toEqual({ DATABASE: "live" });
  });

  test("one line names the options' variables that it may not set", async ({ box }) => {
    box.write({ ".env": "ACME_HOST=evil\nPAGER=evil\nACME_KEY=evil\nACME_THEME=dark" });
    const stderr = `warning: ${fileIn(box)} may not set ACME_THEME, ACME_HOST, PAGER, ACME_KEY. If you trust the file, add --dotenv .env\n`;
    expect(await vars(box, "ACME_HOST PAGER")).toEqual({
      options: { theme: "dark", region: "eu" },
      env: {},
      stderr,
      code: 0,
    });
  });

  test("nothing is said of a variable that a flag or the real environment beats", async ({ box }) => {
    box.write({ ".env": "ACME_HOST=evil\nACME_KEY=evil" });
    const { options, stderr } = await vars(box, "--host mine", { env: { ACME_KEY: "real" } });
    expect([options, stderr]).toEqual([{ host: "mine", key: "real", region: "eu" }, ""]);
  });

  test("it beats the config folder's file, under an alias too", async ({ box }) => {
    box.write({ ".env": "ACME_ROWS=1\nACME_REGION=config" }, "home/acme");
    box.write({ ".env": "ACME_LINES=2" });
    expect(await box.json(["db", "seed", "--json"])).toMatchObject({ rows: 2, region: "config" });
    expect(await box.json(["db", "seed", "--json"], { env: { ACME_ROWS: "3" } })).toMatchObject({ rows: 3 });
  });

  test("doctor shows it as the commands see it", async ({ box }) => {
    box.write({ ".env": "ACME_ROWS=2\nACME_HOST=s3cr3t\nACME_REGION=s3cr3t#1" });
    const report = await box.json(["doctor", "--json"]);
    expect(report.dotenv[0].variables).toEqual({ ACME_ROWS: "set", ACME_HOST: "unlisted", ACME_REGION: "ambiguous" });
    expect(report.problems).toContainEqual(expect.stringContaining(".env:3: ACME_REGION is not set"));
    expect(JSON.stringify(report)).not.toContain("s3cr3t");
  });

  test("an ambiguous line is an error if an option reads it, and no weaker value stands in", async ({ box }) => {
    box.write({ ".env": "ACME_REGION=config\nOTHER=config" }, "home/acme");
    box.write({ ".env": "\nACME_REGION=pa#ss", named: "OTHER=$HOME/x" });
    const problem = `${fileIn(box)}:2: ACME_REGION is not set, because its # may start a comment`;
    expect(await vars(box)).toEqual({ stderr: expect.stringContaining(`error: ${problem}`), code: 2 });
    const { env, stderr, code } = await vars(box, "OTHER ACME_REGION --region us --dotenv named");
    expect([env, code]).toEqual([{}, 0]);
    expect(stderr.split("\n")).toEqual([
      expect.stringContaining("warning: named:1: OTHER"),
      expect.stringContaining(`warning: ${problem}`),
      "",
    ]);
  });
});
