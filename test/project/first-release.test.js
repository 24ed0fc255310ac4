// Programs that were written against the first release, unchanged, on today's bootline.
import { cpSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { test } from "../support/box.js";
import { isFull, isWindows, platform, registryEnv, root, tool } from "../support/machine.js";
import { succeed } from "../support/process.js";
import { buildRelease } from "../support/released.js";

const APPS = {
  "examples/when": [
    "when",
    [
      "--help",
      "cron --help",
      "cron next @daily --from 2030-01-01 --json",
      "is 2030-01-01 --zone Asia/Tokyo",
      "cron next x",
      "crn",
    ],
  ],
  "test/fixtures/acme": [
    "acme",
    [
      "--help",
      "greet Ada --count 2",
      "greet",
      "db seed --help",
      "add 1 2 --json",
      "values --help",
      "exec -- --x",
      "legacy --help",
      "files",
      "broken",
      "self 2 -- --version",
      "__complete greet -",
    ],
  ],
};

test.runIf(isFull && !isWindows)("its example and its test app type-check, and behave as they did", async ({ box }) => {
  const first = await buildRelease(box, "first");
  const at = (path) => box.path("first", path);
  const results = [];
  for (const [index, each] of [first, tool].entries()) {
    const seen = [];
    for (const [folder, [name, lines]] of Object.entries(APPS)) {
      await succeed(box.exec(each, ["build", at(folder), "--out", box.path("out")], { env: registryEnv() }));
      const env = { HOME: box.folder("user"), ACME_HOME: box.path("user") };
      for (const line of lines) {
        const result = await box.exec(box.path("out", `bun-${platform}`, name), line.split(" "), { env });
        // Help has gained a line.
        seen.push([line, { ...result, stdout: result.stdout.replace(/^For scripts, .*\n/m, "") }]);
      }
    }
    results[index] = seen;
    rmSync(box.path("user"), { recursive: true });
  }
  expect(results[1]).toEqual(results[0]);
  expect(results[0].filter(([, { code }]) => code === 0).length).toBeGreaterThan(10);

  cpSync(at("examples/when"), box.cwd, { recursive: true });
  cpSync(at("test/types"), join(box.cwd, "src/types"), { recursive: true });
  mkdirSync(join(box.cwd, "node_modules"), { recursive: true });
  box.write({
    "tsconfig.json": { extends: at("tsconfig.json"), include: ["src"], exclude: [], compilerOptions: { paths: {} } },
  });
  symlinkSync(root, join(box.cwd, "node_modules/bootline"));
  symlinkSync(at("node_modules"), box.path("node_modules"));
  expect(await box.exec(process.execPath, [join(root, "node_modules/typescript/bin/tsc")])).toMatchObject({
    stdout: "",
    code: 0,
  });
});
