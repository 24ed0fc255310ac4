import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, vi } from "vitest";
import { runCommand } from "../../dist/lib/testing.js";
import { DEFAULT_NODE } from "../../src/tool/toolchain/download/node.ts";
import { cases } from "../fixtures/in-process/cases.js";
import { test } from "../support/box.js";
import { platform, registryEnv, root } from "../support/machine.js";

for (const [title, body] of Object.entries(cases)) test(title, () => body());

test("mocks and fake timers work", async ({ onTestFinished }) => {
  onTestFinished(() => vi.useRealTimers() && vi.unstubAllGlobals());
  vi.useFakeTimers({ now: 5000 });
  vi.stubGlobal("fetch", async () => Response.json("mocked"));
  const command = { run: async () => [await (await fetch("http://127.0.0.1:1")).json(), Date.now()], print() {} };
  expect(JSON.parse((await runCommand(command, { argv: ["--json"] })).stdout)).toEqual(["mocked", 5000]);
});

// The Node that binaries embed keeps its asynchronous context in another way than older ones.
const newer = join(registryEnv().BOOTLINE_HOME, `cache/downloads/node-${platform}@${DEFAULT_NODE}/node`);
const nodes = [process.execPath, ...(existsSync(newer) ? [newer] : [])];

test.for(nodes)("the cases pass under node:test, on Node %$", async (node, { box }) => {
  box.write({ ".env": "ACME_COUNT=9" });
  const ran = await box.exec(node, [
    "--test",
    "--test-reporter=tap",
    join(root, "test/fixtures/in-process/under-node.js"),
  ]);
  expect(ran).toMatchObject({ stdout: expect.stringContaining(`# pass ${Object.keys(cases).length}\n`), code: 0 });
});
