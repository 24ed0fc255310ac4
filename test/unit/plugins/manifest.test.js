import { expect } from "vitest";
import { readPluginManifest } from "../../../src/runtime/plugins/manifest.ts";
import { test as boxed } from "../../support/box.js";

const manifest = (bootline) => JSON.stringify({ name: "p", bootline: { host: "acme", ...bootline } });
const many = Object.fromEntries(Array.from({ length: 1001 }, (_, id) => [`c${id}`, { module: "./a.js" }]));

boxed.for([
  ["a misspelt key", manifest({ comands: {} }), 'unknown key "comands"'],
  ["another host", manifest({ host: "other" }), "a plugin for other, not for acme"],
  ["a module outside the package", manifest({ commands: { a: { module: "../a.js" } } }), "a path inside the package"],
  ["too many commands", manifest({ commands: many }), "at most 1000 commands"],
])("a plugin manifest with %s is refused", ([, text, message], { box }) => {
  expect(() => readPluginManifest(box.write({ "package.json": text }), "acme")).toThrow(message);
});

boxed("a plugin manifest in UTF-16 is read", ({ box }) => {
  const folder = box.write({ "package.json": Buffer.from(`\ufeff${manifest({ requires: ">=1" })}`, "utf16le") });
  expect(readPluginManifest(folder, "acme").requires).toBe(">=1");
});
