import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { stripVTControlCharacters } from "node:util";
import stringWidth from "string-width";
import { expect } from "vitest";
import { inEachLaunch, onEveryCpu } from "../../../support/box.js";
import { inEachLanguageLaunch } from "../../../support/language.js";
import { commandFor } from "../../../support/launches.js";
import { program } from "../../../support/machine.js";

inEachLaunch((test, launch) => {
  const posix = test.skipIf(launch.windows);

  test.for([
    [["act", "timer"], "thrown in a timer", "src/commands/act.js:41"],
    [["act", "rejection"], "nobody awaits this", "src/commands/act.js:44"],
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
}, onEveryCpu);

const canBeFirst = process.platform === "linux" && spawnSync("unshare", ["-pf", "true"]).status === 0;
const CLEANED = "rolled back\nclosed\n";

inEachLanguageLaunch((test, launch) => {
  const posix = test.skipIf(launch.windows);

  test.for([
    ["exit", CLEANED, 3],
    ["exit-later", CLEANED, 0],
    ["exit-plain", "closed\n", 3],
    ["exit-caught", expect.stringMatching(/^rolled back\nclosed\nwarning: something caught/), 3],
    ["exit-by-name", expect.stringMatching(/^closed\nwarning: the process ended before|^rolled back\nclosed\n$/), 3],
  ])("process.exit lets the cleanups finish, or warns: %s", async ([scene, stderr, code], { box }) => {
    expect(await box.run(["end", scene])).toEqual({ stdout: "", stderr, code });
  });

  posix("a library that exits on a signal changes neither the cleanups nor the exit code", async ({ box }) => {
    const { child, until, done } = box.start(["end", "exit-on-signal"]);
    await until("ready");
    child.kill("SIGTERM");
    expect(await done).toMatchObject({ stderr: CLEANED, code: 143 });
  });

  posix.for(["return", "throw", "exit", "SIGINT", "SIGTERM", "SIGHUP"])(
    "after %s, the cursor shows and raw mode is off",
    async (next, { box }) => {
      const line = ["sh", "-c", 'trap : INT; "$@"; stty -a', "sh", ...commandFor(launch, []), "end", "prompt", next];
      const { screen } = await box.terminal(line, { env: { NO_COLOR: "1" } });
      expect(screen.lastIndexOf("\x1b[?25h")).toBeGreaterThan(screen.indexOf("\x1b[?25l"));
      expect(screen).toMatch(/\sicanon\s[\s\S]*\secho\s/);
    },
  );

  posix("an exit with 0 does not turn a signal into a success", async ({ box }) => {
    const { child, until, done } = box.start(["end", "exit-on-abort"]);
    await until("ready");
    child.kill("SIGTERM");
    expect((await done).code).toBe(143);
  });

  posix.for([
    ["question", "Name?", "\x03", CLEANED, 130],
    ["old-question", "Name?", "\x03", "", 130],
    ["exit-on-key", "ready", "\x03", "", 130],
    ["exit-on-key", "ready", "q", "", 0],
    ["old-question", "Name?", "\x04", "error: the prompt got no answer\n", 1],
  ])("%s, with %j answered by %j", async ([scene, awaited, key, said, exitCode], { box }) => {
    const { screen, code } = await box.terminal([...commandFor(launch, []), "end", scene], { steps: [[awaited, key]] });
    expect([stripVTControlCharacters(screen).split(awaited)[1].trimStart(), code]).toEqual([said, exitCode]);
  });

  posix.runIf(program("bash") && process.platform === "linux")(
    "Ctrl-Z shows the cursor, and fg hides it again",
    async ({ box }) => {
      const line = [
        "bash",
        "--norc",
        "-ic",
        '"$@"; echo stop""ped; read; fg >/dev/null',
        "bash",
        ...commandFor(launch, []),
        "end",
        "spin",
      ];
      const steps = [
        ["ready", "\x1a"],
        ["stopped", "\n"],
      ];
      const { screen } = await box.terminal(line, { steps });
      expect(screen.match(/\?25[hl]|stopped|resumed/g).join(" ")).toBe("?25l ?25h stopped ?25l resumed ?25h");
    },
  );

  posix.for(["body", "lines", "wrapped"])(
    "a stream that reads a response as %s ends quietly when its reader leaves",
    async (way, { box }) => {
      expect(await box.shell(`{ "$@" follow ${way} --json; echo "code $?" >&2; } | head -n 1`)).toMatchObject({
        stdout: "1\n",
        stderr: "code 0\n",
      });
    },
  );

  posix("a terminal that closes while the cursor is hidden does not cut the cleanups short", async ({ box }) => {
    const file = box.path("cleaned");
    await box.terminal([...commandFor(launch, []), "end", "hang-up", file], { steps: [["ready", null]] });
    expect(readFileSync(file, "utf8")).toBe("cleaned");
  });

  posix("the cursor is shown only if it was left hidden", async ({ box }) => {
    const screen = async (scene) => (await box.terminal([...commandFor(launch, []), "end", scene])).screen;
    expect(await screen("logged")).toBe("\x1b[?25l\nprinted\n\x1b[?25h");
    expect(await screen("tidy")).toBe("\x1b[?25lx\x1b[?25hprinted\n");
  });

  test.runIf(canBeFirst && !launch.windows).for([
    ["wait", "", 143],
    ["wait-cleanup", CLEANED, 143],
    ["wait-own", "", 7],
    ["wait-resend", "", 143],
  ])("as process 1, SIGTERM ends %s", async ([scene, stderr, code], { box }) => {
    const { child, until, done } = box.spawn("unshare", [
      "-pf",
      "--kill-child",
      ...commandFor(launch, []),
      "end",
      scene,
    ]);
    await until("ready");
    process.kill(Number(execFileSync("cat", [`/proc/${child.pid}/task/${child.pid}/children`])), "SIGTERM");
    expect(await done).toMatchObject({ stderr, code });
  });

  test.runIf(launch.kind === "bun-binary" && launch.emulator.length === 0 && process.platform === "linux")(
    "under nohup, SIGHUP does not end a run with cleanups",
    async ({ box }) => {
      const { child, until, done } = box.spawn("nohup", [...commandFor(launch, []), "end", "wait-cleanup"]);
      await until("ready");
      // SIGTERM could overtake a SIGHUP that has a handler, so the kernel is asked too. SIGHUP is the mask's lowest bit.
      expect(readFileSync(`/proc/${child.pid}/status`, "utf8")).toMatch(/^SigIgn:\s+\w*[13579bdf]$/m);
      child.kill("SIGHUP");
      child.kill("SIGTERM");
      expect(await done).toMatchObject({ stderr: CLEANED, code: 143 });
    },
  );

  test("help with emoji fills its width and stays within it", async ({ box }) => {
    const { stdout } = await box.run(["end", "--help"], { env: { COLUMNS: "50" } });
    const widths = stdout.split("\n").map((line) => stringWidth(line));
    expect([widths[0] >= 48, Math.max(...widths)]).toEqual([true, 50]);
  });
});
