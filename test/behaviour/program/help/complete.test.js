import { expect } from "vitest";
import { inEachLaunch } from "../../../support/box.js";
import { inEachLanguageLaunch } from "../../../support/language.js";

inEachLaunch((test, launch) => {
  test.for([
    [["gr"], "greet\tGreet someone\n:4\n"],
    [["db", ""], "seed\tFill it\n:4\n"],
    [["greet", "x", "--co"], "--count\tHow many times\n:4\n"],
    [["greet", "--mood", "c"], "calm\ncheerful\n:4\n"],
    [["greet", "--mood=ch"], "cheerful\n:4\n"],
    [["db", "seed", ""], ":0\n"],
    [["db", "seed", "--table", "user"], "users\tPeople\nuser roles\n:4\n"],
    [["legacy", "split", "--sep"], "--separator\twhat to split at\n:4\n"],
  ])("__complete %j", async ([words, stdout], { box }) => {
    expect(await box.run(["__complete", ...words])).toMatchObject({ stdout, code: 0 });
  });

  test("a shell that matches by its own rules gets every candidate", async ({ box }) => {
    const all = async (...words) =>
      (await box.run(["__complete", ...words], { env: { BOOTLINE_ALL_CANDIDATES: "1" } })).stdout;
    expect(await all("db", "EED")).toBe("seed\tFill it\n:4\n");
    expect(await all("greet", "--mood=ALM")).toBe("calm\ncheerful\n:4\n");
  });

  test.runIf(launch.built)("a static answer loads no command", async ({ box }) => {
    const { stdout, stderr } = await box.run(["__complete", "greet", "--m"], { env: { ACME_TRACE: "1" } });
    expect(stdout).toContain("--mood");
    expect(stderr).not.toMatch(/chunk {2}command/);
  });
});

inEachLanguageLaunch((test) => {
  test("complete gets the values so far and the services, and no mistake on the line stops it", async ({ box }) => {
    box.write({ "acme.config.json": { region: "filed" }, "extra.env": "ACME_COUNT=7" });
    const known = async (line) => {
      const { stdout, stderr } = await box.run(["__complete", ...line.split(" "), ""]);
      expect(stderr).toBe("api made\napi closed\n");
      return JSON.parse(stdout.split("\n")[0]);
    };
    expect(await known("tool echo --dotenv extra.env --no-dry-run")).toEqual({
      scene: "echo",
      count: 7,
      dryRun: false,
      set: {},
      region: "filed",
      rest: [],
    });
    expect(await known("--region us tool --other -n x --set a=b nope")).toEqual({
      dryRun: true,
      set: { a: "b" },
      region: "us",
      rest: [],
    });
  });
});
