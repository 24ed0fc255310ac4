import { expect } from "vitest";
import { inEachLanguageLaunch } from "../../../support/language.js";

inEachLanguageLaunch((test, launch) => {
  const LOG_IN = { message: "log in for acme fail", code: "login_required" };

  test.for([
    ["fail coded", { message: "in use", code: "in_use", details: { by: ["blog"] } }, 1],
    ["fail circular", { message: "in use", code: "in_use" }, 1],
    ["fail plain", { message: "no", code: "failed" }, 2],
    ["fail system", { message: "gone", code: "internal" }, 1],
    ["fail exit", { message: "exited with code 3", code: "internal" }, 3],
    ["fail refused", LOG_IN, 4],
    ["fail refused-later", LOG_IN, 4],
    ["fail refused-in-cleanup", LOG_IN, 4],
    ["fail hook-returns-text", { message: "status 418", code: "internal" }, 1],
    ["fail hook-breaks", { message: "status 500", code: "internal" }, 1],
  ])("under --json, %s has its code", async ([line, error, exitCode], { box }) => {
    const { stdout, code } = await box.run([...line.split(" "), "--json"]);
    expect([JSON.parse(stdout), code]).toEqual([{ error }, exitCode]);
  });

  test.for([
    ["fail --json", "missing required"],
    ["db --json", '"acme db" needs a command'],
    ["--json", '"acme" needs a command'],
    ["db sed --json", "unknown command"],
    ["db seed --rows --json", "needs a value"],
    ["tool echo --json", 'unknown option "--json"'],
  ])("%s is a usage error in JSON", async ([line, message], { box }) => {
    const { stdout, code } = await box.run(line.split(" "));
    expect([JSON.parse(stdout).error, code]).toMatchObject([
      { message: expect.stringContaining(message), code: "usage" },
      2,
    ]);
  });

  // Windows allows no such characters in a name.
  test.skipIf(launch.windows)("control characters in a word, a key or a path reach no terminal", async ({ box }) => {
    const odd = "a\x1b]0;title\x07\x9b\u202e\rb";
    const cwd = box.write({ "acme.config.json": { [odd]: 1, region: odd } }, `cwd/${odd}`);
    const lines = [
      [odd],
      ["show", `--${odd}`],
      ["old", odd],
      ["show", "--size", odd],
      ["db", "seed"],
      ["config", "list"],
      ["doctor"],
      ["config", "get", odd],
    ];
    for (const words of lines) {
      const { stdout, stderr } = await box.run(words, { cwd });
      expect(stdout + stderr, words.join(" ")).toContain("a\\u001b]0;title\\u0007\\u009b\\u202e\\rb");
      expect(stdout + stderr, words.join(" ")).not.toMatch(/[^\n\P{Cc}]|\u202e/u);
    }
  });

  test.skipIf(launch.windows)("a signal has the code interrupted", async ({ box }) => {
    const { child, until, done } = box.start(["end", "wait-cleanup", "--json"]);
    await until("ready");
    child.kill("SIGTERM");
    expect(JSON.parse((await done).stdout).error).toEqual({ message: "interrupted by SIGTERM", code: "interrupted" });
  });
});
