import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { fetchDelta } from "../../src/runtime/install/delta-update.ts";
import { linkStatus } from "../../src/tool/toolchain/dev/link-file.ts";
import { test } from "../support/box.js";
import { root } from "../support/machine.js";

const stored = (path) => join(root, "test/fixtures/stored/format-1", path);

test("a stored map of blocks fits the way a binary cuts itself, and its archive unpacks by ranges", async ({ box }) => {
  // The sample's "binary", and an earlier version of it.
  const released = Array.from({ length: 30_000 }, (_, line) => `line ${line}\n`).join("");
  box.write({ installed: released.replace("line 15000\n", "") });
  const asset = JSON.parse(readFileSync(stored("blocks/release.json"), "utf8")).assets["bun-linux-x64"];
  const update = {
    source: { base: stored(""), signal: new AbortController().signal },
    title: "the sample",
    folder: "blocks",
    asset,
    installed: join(box.cwd, "installed"),
    staged: join(box.cwd, "staged"),
    traffic: { bytes: 0 },
  };
  expect(await fetchDelta(update, asset.blocks)).toBe(true);
  expect(readFileSync(update.staged, "utf8")).toBe(released);
});

test("a stored script of bootline link is known as one", () => {
  expect(linkStatus(stored("linked/acme"))).toBe("link");
});
