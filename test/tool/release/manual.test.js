import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect } from "vitest";
import { command, writeApp } from "../../support/app.js";
import { test } from "../../support/box.js";
import { succeed } from "../../support/process.js";

test("the manual has the sections and the shared options, as text", async ({ box }) => {
  writeApp(box, {
    "src/commands/db/index.ts": command(
      `{ section: 'A "b"', sharedOptions: { url: { type: "string", valueName: "x|y" } } }`,
    ),
    "src/commands/db/seed.ts": command("{ run() {} }"),
  });
  await succeed(box.bootline(["docs", "--out", "out"]));
  const read = (name) =>
    readFileSync(
      join(
        box.cwd,
        "out",
        readdirSync(join(box.cwd, "out"), { recursive: true }).find((file) => basename(file) === name),
      ),
      "utf8",
    );
  expect(read("acme.1")).toContain('.SH "A \\(dqB\\(dq"');
  expect(read("acme.md")).toContain("[`db`](acme-db.md)");
  expect(read("acme-db-seed.md")).toMatch(/## Shared options[^#]*`--url <x\\\|y>`/);
});
