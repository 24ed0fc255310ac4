import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { expect } from "vitest";
import { test } from "../support/box.js";
import { bun, root } from "../support/machine.js";

test("each test has the path of the module or the folder that it tests", () => {
  const tests = ["unit", "behaviour", "tool"].flatMap((suite) =>
    readdirSync(join(root, "test", suite), { recursive: true }),
  );
  const subjects = tests.filter((path) => path.endsWith(".test.js")).map((path) => path.replace(".test.js", ""));
  expect(subjects.length).toBeGreaterThan(40);
  const exists = (path) => ["runtime", "tool"].some((half) => existsSync(join(root, "src", half, path)));
  expect(subjects.filter((path) => !exists(path) && !exists(`${path}.ts`))).toEqual([]);
});

test("the linter refuses an import from a later layer or from the tool, and a folder with no layer", async ({
  box,
}) => {
  box.write({
    "runtime/program/later.ts": 'import { boot } from "../boot/pipeline.ts";',
    "runtime/boot/run/lazy.ts": 'import("../../mcp/server.ts");',
    "runtime/boot/tool.ts": 'import type { Target } from "../../tool/toolchain/targets.ts";',
    "runtime/new/unlisted.ts": "",
    "runtime/boot/allowed.ts": 'import "../mcp/server.ts";',
    "tool/cli/allowed.ts": 'export * from "../../runtime/index.ts";',
  });
  const { stderr, code } = await box.exec(bun, [join(root, "build/check-imports.ts"), "."]);
  expect([stderr.match(/^\S+/gm).map((file) => basename(file, ".ts")), code]).toEqual([
    ["lazy", "tool", "unlisted", "later"],
    1,
  ]);
});
