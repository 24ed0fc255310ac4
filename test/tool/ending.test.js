import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import stringWidth from "string-width";
import { expect } from "vitest";
import { inEachLanguageLaunch } from "../support/language.js";
import { isWindows } from "../support/machine.js";

const canBeFirst = process.platform === "linux" && spawnSync("unshare", ["-pf", "true"]).status === 0;
const CLEANED = "rolled back\nclosed\n";

inEachLanguageLaunch((test, launch) => {
  const posix = test.skipIf(isWindows);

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
      const line = ["sh", "-c", 'trap : INT; "$@"; stty -a', "sh", ...launch.command, "end", "prompt", next];
      const { screen } = await box.terminal(line, { env: { NO_COLOR: "1" } });
      expect(screen.lastIndexOf("\x1b[?25h")).toBeGreaterThan(screen.indexOf("\x1b[?25l"));
      expect(screen).toMatch(/\sicanon\s[\s\S]*\secho\s/);
    },
  );

  posix("a terminal that closes while the cursor is hidden does not cut the cleanups short", async ({ box }) => {
    const file = box.path("cleaned");
    await box.terminal([...launch.command, "end", "hang-up", file], { steps: [["ready", null]] });
    expect(readFileSync(file, "utf8")).toBe("cleaned");
  });

  posix("the cursor is shown only if it was left hidden", async ({ box }) => {
    const screen = async (scene) => (await box.terminal([...launch.command, "end", scene])).screen;
    expect(await screen("logged")).toBe("\x1b[?25l\nprinted\n\x1b[?25h");
    expect(await screen("tidy")).toBe("\x1b[?25lx\x1b[?25hprinted\n");
  });

  test.runIf(canBeFirst).for([
    ["wait", "", 143],
    ["wait-cleanup", CLEANED, 143],
    ["wait-own", "", 7],
    ["wait-resend", "", 143],
  ])("as process 1, SIGTERM ends %s", async ([scene, stderr, code], { box }) => {
    const { child, until, done } = box.spawn("unshare", ["-pf", "--kill-child", ...launch.command, "end", scene]);
    await until("ready");
    process.kill(Number(execFileSync("cat", [`/proc/${child.pid}/task/${child.pid}/children`])), "SIGTERM");
    expect(await done).toMatchObject({ stderr, code });
  });

  test.runIf(launch.isBinary && process.platform === "linux")(
    "under nohup, SIGHUP does not end a run with cleanups",
    async ({ box }) => {
      const { child, until, done } = box.spawn("nohup", [...launch.command, "end", "wait-cleanup"]);
      await until("ready");
      // Of two signals, the one with the lower number is delivered first.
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
