import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, vi } from "vitest";
import { startServer } from "../../examples/skiff/server.js";
import { buildApp } from "../support/app.js";
import { test } from "../support/box.js";
import { isWindows, root } from "../support/machine.js";
import { succeed } from "../support/process.js";

test.skipIf(isWindows)(
  "the example in the manner of gh works as a binary in a terminal",
  async ({ box, onTestFinished }) => {
    const folder = join(root, "examples/skiff");
    await succeed(box.exec(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), "-p", folder]));
    const [[skiff]] = await buildApp(box, ["bun"], { name: "skiff", folder });
    const server = await startServer();
    onTestFinished(server.close);
    box.env.SKIFF_HOME = box.state;
    const typed = (line, steps, env) => box.terminal([skiff, ...line.split(" ")], { steps, env });
    await succeed(box.exec(skiff, ["config", "set", "host", server.url]));

    expect(await typed("login", [], { CI: "true" })).toMatchObject({
      screen: expect.stringContaining("no terminal"),
      code: 2,
    });
    const login = await typed("login", [["Paste your token", "sk_demo\r"]]);
    expect(login).toMatchObject({ screen: expect.stringContaining("Logged in as demo"), code: 0 });
    expect(login.screen + readFileSync(join(box.state, "logs/current.jsonl"), "utf8")).not.toContain("sk_demo");

    box.write({ "skiff.config.json": { apps: { app: "worker" } } });
    expect((await typed("apps deploy --image worker:2", [["Replace worker:1", "n"]])).code).toBe(1);
    expect((await typed("apps deploy --image worker:2", [["Replace worker:1", "y"]])).screen).toContain(
      "Release 2 of worker",
    );
    expect((await typed("apps ls")).screen).toMatch(/│ worker +│ worker:2 +│ eu +│ 2 +│/);

    const followed = await typed("apps -a web logs --follow", [["GET /health", "\x03"]]);
    expect(followed).toMatchObject({ screen: expect.not.stringMatching(/error|warning/), code: 130 });
    const piped = await box.exec("sh", ["-c", '"$0" apps logs -f --json | head -n 1', skiff]);
    expect(piped).toEqual({ stdout: '{"line":1,"text":"started worker:2"}\n', stderr: "", code: 0 });
    await vi.waitFor(() => expect(server.followers.size).toBe(0), 10_000);
  },
);
