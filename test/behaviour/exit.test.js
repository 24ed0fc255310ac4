import { expect } from "vitest";
import { inEachLaunch } from "../support/box.js";

inEachLaunch((test, launch) => {
  const posix = test.skipIf(launch.windows);

  test.for([
    [["act", "timer"], "thrown in a timer", "src/commands/act.js:39"],
    [["act", "rejection"], "nobody awaits this", "src/commands/act.js:42"],
    [["broken"], "broke on load", "src/commands/broken.js:3"],
  ])("%j gives one message, and its stack to the log and --verbose", async ([words, message, place], { box }) => {
    const env = { BREAK_ON_LOAD: "1" };
    const stderr = expect.stringMatching(new RegExp(`^error: ${message}\nRun again with --verbose[^\n]*\n$`));
    expect(await box.run(words, { env })).toEqual({ stdout: "", stderr, code: 1 });
    expect(
      box
        .logRecords()
        .find((record) => record.message === message)
        .fields.stack.replaceAll("\\", "/"),
    ).toContain(place);
    expect((await box.run([...words, "--verbose"], { env })).stderr.replaceAll("\\", "/")).toContain(place);
  });

  test.for([
    ["text", /^error: plain text\n$/],
    ["nothing", /^error: the command threw undefined\n$/],
    ["aggregate", /^error: .+\n {2}- first\n {2}- second\n/],
    ["chain", /^error: outer\n {2}caused by: middle\n {2}caused by: inner\n/],
    ["stuck", /^error: the command never finished\n/],
  ])("%s is reported readably", async ([scene, message], { box }) => {
    expect(await box.run(["act", scene])).toEqual({ stdout: "", stderr: expect.stringMatching(message), code: 1 });
  });

  test("a CliError gives its message, hint and code, and no stack", async ({ box }) => {
    expect(await box.run(["act", "expected"])).toEqual({
      stdout: "",
      stderr: "error: no such thing\nTry another.\n",
      code: 5,
    });
  });

  test("work that outlives the command is finished", async ({ box }) => {
    expect(await box.run(["act", "late"])).toEqual({ stdout: "still here\n", stderr: "", code: 0 });
  });

  test("a failure runs the cleanups in reverse, and ends whatever is open", async ({ box }) => {
    expect(await box.run(["act", "fail-open"])).toMatchObject({
      stdout: "last registered\nfirst registered\n",
      code: 1,
    });
  });

  posix.for([
    ["SIGINT", 130],
    ["SIGTERM", 143],
  ])("%s aborts the signal, and runs the cleanups once", async ([signal, code], { box }) => {
    const { child, until, done } = box.start(["act", "wait"]);
    await until("ready");
    child.kill(signal);
    expect(await done).toEqual({ stdout: "ready\naborted\ncleaned\n", stderr: "", code });
  });

  posix("a second Ctrl-C ends a cleanup that hangs", async ({ box }) => {
    const { child, until, done } = box.start(["act", "hung-cleanup"]);
    await until("ready");
    child.kill("SIGINT");
    await until("cleaning");
    child.kill("SIGINT");
    expect((await done).code).toBe(130);
  });

  posix("Ctrl-C ends a synchronous loop", async ({ box }) => {
    const { child, until, done } = box.start(["act", "spin"]);
    await until("ready");
    child.kill("SIGINT");
    expect((await done).code).toBe(130);
  });

  posix.skipIf(launch.qemu)("a signal gives the terminal back its echo and its cursor", async ({ box }) => {
    const { screen } = await box.terminal(["sh", "-c", '"$@" act prompt; stty -a', "sh", ...launch.command]);
    expect(screen).toContain("\x1b[?25h");
    expect(screen).toMatch(/\sicanon\s[\s\S]*\secho\s/);
  });
});
