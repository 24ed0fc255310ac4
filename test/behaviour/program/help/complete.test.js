import { expect } from "vitest";
import { inEachLaunch } from "../../../support/box.js";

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

  test.runIf(launch.built)("a static answer loads no command", async ({ box }) => {
    const { stdout, stderr } = await box.run(["__complete", "greet", "--m"], { env: { ACME_TRACE: "1" } });
    expect(stdout).toContain("--mood");
    expect(stderr).not.toMatch(/chunk {2}command/);
  });
});
