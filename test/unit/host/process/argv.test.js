import fc from "fast-check";
import { expect, test } from "vitest";
import { normalizeArgv } from "../../../../src/runtime/index.ts";

const NODE = "C:\\Program Files\\nodejs\\node.exe";
const windows = { platform: "win32", execPath: NODE };

test.for([NODE, NODE.toUpperCase(), `"${NODE}"`, `\\\\?\\${NODE}`, "node.exe"])(
  "a second runtime %s before the script is dropped",
  (twin) => {
    expect(normalizeArgv([NODE, twin, "C:\\app\\entry.js", "status"], windows)).toEqual(["status"]);
  },
);

test("the runtime's path right after the script is dropped, unless the root takes arguments", () => {
  const argv = [NODE, "entry.js", NODE, "status"];
  expect(normalizeArgv(argv, windows)).toEqual(["status"]);
  expect(normalizeArgv(argv, { ...windows, rootTakesArguments: true })).toEqual([NODE, "status"]);
});

const LAUNCHERS = [
  ["linux", "/usr/bin/node", ["/usr/bin/node", "/app/cli.js"]],
  ["linux", "/bin/acme", ["bun", "/$bunfs/root/acme"]],
  ["darwin", "/bin/acme", ["/bin/acme", "acme"]],
  ["win32", NODE, [NODE, "C:\\app\\cli.js"]],
  ["win32", NODE, [NODE, NODE, "C:\\app\\cli.js"]],
  ["win32", "C:\\bin\\acme.exe", ["bun", "B:/~BUN/root/acme.exe"]],
  ["win32", "C:\\bin\\acme.exe", ["C:\\bin\\acme.exe", "acme"]],
];

test("the user's words survive every launcher", () => {
  const word = fc.oneof(
    fc.string({ unit: "grapheme" }),
    fc.constantFrom("", "--", "node", "node.exe", "acme.exe", "bun", "cli.js"),
  );
  const survives = fc.property(fc.constantFrom(...LAUNCHERS), fc.array(word), ([platform, execPath, added], words) => {
    expect(normalizeArgv(Object.freeze([...added, ...words]), { platform, execPath })).toEqual(words);
  });
  fc.assert(survives, { seed: 1, numRuns: 2000 });
});
