import { expect, test } from "vitest";
import { describeCommand, describeValues } from "../../../../src/program/spec.ts";
import { configKeys } from "../../../../src/toolchain/generate/config-keys.ts";

const project = (more) => ({ type: "string", config: "project", ...more });

function keysOf(global, commands = {}) {
  const specs = Object.entries(commands).map(([path, command]) => ({ path, spec: describeCommand(command) }));
  const keys = configKeys({ manifest: { options: describeValues(global) }, commands: specs });
  return keys && { user: keys.user.trim().split("\n"), project: keys.project.trim().split("\n") };
}

test("a project's file may set only the options that allow it, and never a secret", () => {
  const global = {
    region: project(),
    token: project({ secret: true }),
    editor: project({ config: "user" }),
    loud: { type: "boolean" },
  };
  expect(
    keysOf(global, { db: { sharedOptions: { url: project() } }, "db seed": { options: { dryRun: project() } } }),
  ).toEqual({
    user: ["region", "token", "editor", "db.url", "db.seed.dryRun"],
    project: ["region", "db.url", "db.seed.dryRun"],
  });
});

test("a key that could mean two things, or hold an object, is left to the full reader", () => {
  const commands = {
    "db seed": { options: { rows: project(), tag: project() } },
    "db.seed": { options: { tag: { type: "string" } } },
    ship: { options: { to: project() } },
  };
  expect(keysOf({ ship: project(), labels: project({ type: "map" }) }, commands).user).toEqual([
    "ship",
    "db.seed.rows",
  ]);
});

test("an app without config options has no keys", () => {
  expect(keysOf({ loud: { type: "boolean" } })).toBeUndefined();
});
