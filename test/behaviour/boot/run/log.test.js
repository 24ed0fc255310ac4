import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { inEachLaunch } from "../../../support/box.js";

inEachLaunch((test, launch) => {
  const sizeOf = (folder) => readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);

  const ALL = { env: { ACME_LOG: "all" } };

  test("warnings and traces are logged, and what goes to stdout is not", async ({ box }) => {
    await box.run(["act", "formats"]);
    await box.run(["act", "noisy", "--json"]);
    expect(await box.run(["act", "trace"])).toMatchObject({
      stdout: "",
      stderr: expect.stringContaining("Trace: here"),
    });
    const messages = box.logRecords().map(({ message }) => message.split("\n")[0]);
    expect(messages.filter((each) => each !== "exit")).toEqual(["warned", "careful", "detail", "Trace: here"]);
  });

  test("with ACME_LOG=all, the console reaches a private log as JSON Lines", async ({ box }) => {
    await box.run(["db", "seed"], ALL);
    const [record] = box.logRecords();
    expect(record).toMatchObject({ level: "info", message: "seeded 10", command: "db seed", pid: expect.any(Number) });
    expect(new Date(record.time).toISOString()).toBe(record.time);
    if (!launch.windows) expect(statSync(join(box.state, "logs/current.jsonl")).mode & 0o777).toBe(0o600);
  });

  test("secrets are printed as they are, and masked in the log", async ({ box }) => {
    expect((await box.run(["act", "token"], { env: { ...ALL.env, ACME_API_KEY: "s3cr3t-one" } })).stdout).toContain(
      "s3cr3t-one",
    );
    expect((await box.run(["values", "--password", "s3cr3t-two"], ALL)).stdout).toContain("s3cr3t-two");
    await box.run(["values", "--pasword=s3cr3t-three", "s3cr3t-four"]);
    await box.run(["act", "rejects-word"]);
    const log = JSON.stringify(box.logRecords());
    expect(log).toContain("the token is ***");
    expect(log).not.toContain("s3cr3t");
  });

  test("ACME_LOG=off writes nothing", async ({ box }) => {
    expect((await box.run(["ls"], { env: { ACME_LOG: "off" } })).code).toBe(0);
    expect(existsSync(box.state)).toBe(false);
  });

  test("a log that cannot be written fails nothing", async ({ box }) => {
    box.write({ logs: "a file" }, "home/acme");
    expect(await box.run(["ls"])).toEqual({ stdout: "listed\n", stderr: "", code: 0 });
  });

  // Wine appends by finding the end and then writing, where Windows does it in one step.
  test.skipIf(launch.wine)("runs at the same time leave only whole lines", async ({ box }) => {
    const runs = launch.emulator.length > 0 ? 6 : 50;
    await Promise.all(Array.from({ length: runs }, () => box.run(["act", "chatter"], ALL)));
    expect(box.logRecords()).toHaveLength(runs * 21);
  });

  test("a run logs about 1 MiB at most, and old files go", async ({ box }) => {
    const old = Buffer.alloc(2 ** 21, "\n");
    box.write(
      Object.fromEntries(["1", "2", "3", "4", "5", "current"].map((name) => [`${name}.jsonl`, old])),
      "home/acme/logs",
    );
    await box.run(["act", "flood-return"], ALL);
    expect(statSync(join(box.state, "logs/current.jsonl")).size / 2 ** 20).toBeCloseTo(1, 1);
    expect(sizeOf(join(box.state, "logs"))).toBeLessThan(10 * 2 ** 20);
  });

  test("logs shows recent runs, by level and command", async ({ box }) => {
    for (const words of [["db", "seed"], ["act", "expected"], ["ls"]]) await box.run(words, ALL);
    expect((await box.run(["logs"])).stdout).toMatch(/acme db seed {2}exit 0[\s\S]*error no such thing[\s\S]*listed/);
    expect(await box.json(["logs", "--level", "error", "--json"])).toMatchObject([{ command: "act", exitCode: 5 }]);
    expect(await box.json(["logs", "--command", "db", "--json"])).toMatchObject([
      { records: [{ message: "seeded 10" }] },
    ]);
  });

  test("doctor says what each dotenv file did and what shadows the app, and shows no value", async ({ box }) => {
    box.write({ ".env": "ACME_TOKEN=s3cr3t\nNODE_OPTIONS=s3cr3t\nTAKEN=s3cr3t" });
    const other = box.write({ acme: "#!/bin/sh\n", "acme.cmd": "@echo off" }, "other");
    const env = { TAKEN: "1", [launch.wine ? "WINEPATH" : "PATH"]: box.guest(other) };
    const report = await box.json(["doctor", "--json"], { env });
    expect(report.runtime.launch).toBe(launch.kind);
    expect(report.dotenv[0].variables).toEqual({ ACME_TOKEN: "set", NODE_OPTIONS: "unsafe", TAKEN: "overridden" });
    expect(report.shadowedBy).toContain(box.guest(other));
    const { stdout } = await box.run(["doctor"], { env });
    expect(stdout).toContain("sets ACME_TOKEN");
    expect(stdout + JSON.stringify(report)).not.toContain("s3cr3t");
  });
});
