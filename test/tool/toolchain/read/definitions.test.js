import { expect } from "vitest";
import { command, writeApp } from "../../../support/app.js";
import { test } from "../../../support/box.js";

test.for([
  ["db/index.ts", '{ options: { url: { type: "string" } } }', "sharedOptions"],
  ["db/seed.ts", '{ parent: { sharedOptions: { url: { type: "string" } } }, run() {} }', "not a group above it"],
  [
    "db/index.ts",
    '{ sharedOptions: { seed: { type: "string", config: "user" } } }',
    'the key of the command "db seed"',
  ],
])("a build refuses %s as %s, by its name", async ([file, body, problem], { box }) => {
  writeApp(box, { "src/commands/db/seed.ts": command("{ run() {} }"), [`src/commands/${file}`]: command(body) });
  const { stderr, code } = await box.bootline(["build", "-t", "js"]);
  expect([stderr.includes(`src/commands/${file}: `), stderr, code]).toEqual([
    true,
    expect.stringContaining(problem),
    1,
  ]);
});
