// What the behaviour suite checks with a shell's pipes and signals, checked in the ways that Windows has.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { expect, inject } from "vitest";
import { inEachLanguageLaunch } from "../support/language.js";

inEachLanguageLaunch((anyTest, launch) => {
  const test = anyTest.runIf(launch.wine);

  /** Runs the app in a console, which Wine draws on the terminal. */
  async function inConsole(box, line, steps) {
    const command = ["unshare", "--mount", ...launch.emulator, "--inside", launch.file, ...line.split(" ")];
    const { screen, code } = await box.terminal(command, { steps });
    return { screen: stripVTControlCharacters(screen).replaceAll("\r", ""), code };
  }

  test("a run is interactive in a console, and its text is Unicode there", async ({ box }) => {
    expect(await inConsole(box, "show")).toEqual({ screen: expect.stringContaining("interactive: true"), code: 0 });
    expect((await inConsole(box, "show --paint=grön")).screen).toContain('"grön"');
  });

  test("Ctrl-C runs the cleanups, and ends with 130", async ({ box }) => {
    expect(await inConsole(box, "end wait-cleanup", [["ready", "\x03"]])).toEqual({
      screen: expect.stringMatching(/rolled back\s+closed/),
      code: 130,
    });
  });

  // Wine lacks the call by which Bun reads single keys.
  test.runIf(launch.runtime === "node")("config set hides a secret", async ({ box }) => {
    const result = await inConsole(box, "config set token", [["token:", "s3cr3t\r", { onceRaw: true }]]);
    expect(result).toEqual({ screen: expect.not.stringContaining("s3cr3t"), code: 0 });
    expect(readFileSync(join(box.state, "config.json"), "utf8")).toContain("s3cr3t");
  });

  test.for([
    ["tail busy --json", "ended\ncleaned\n"],
    ["tail busy", "ended\ncleaned\n"],
    ["follow lines --json", ""],
  ])("%s ends quietly when its reader leaves", async ([line, said], { box }) => {
    box.write({
      "head.cjs": `const child = require("child_process").spawn(process.argv[2], process.argv.slice(3));
        child.stdout.once("data", () => child.stdout.destroy());
        child.stderr.pipe(process.stderr);
        child.on("close", (code) => console.log(code));`,
    });
    const node = join(inject("scratch"), "shim/node.exe");
    const { stdout, stderr } = await box.run(["head.cjs", box.guest(launch.file), ...line.split(" ")], {
      binary: node,
    });
    expect([stdout, stderr.replace("aside\n", "")]).toEqual(["0\n", said]);
  });
});
