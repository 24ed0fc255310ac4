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

  test.skipIf(launch.windows)("a signal has the code interrupted", async ({ box }) => {
    const { child, until, done } = box.start(["end", "wait-cleanup", "--json"]);
    await until("ready");
    child.kill("SIGTERM");
    expect(JSON.parse((await done).stdout).error).toEqual({ message: "interrupted by SIGTERM", code: "interrupted" });
  });
});
