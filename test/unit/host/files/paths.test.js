import { expect, test } from "vitest";
import { appPaths } from "../../../../src/runtime/host/files/paths.ts";

test("folders follow the conventions of macOS and Windows", () => {
  expect(appPaths("acme", undefined, { HOME: "/Users/u" }, "darwin")).toMatchObject({
    config: "/Users/u/Library/Application Support/acme",
    cache: "/Users/u/Library/Caches/acme",
    logs: "/Users/u/Library/Logs/acme",
  });
  expect(appPaths("acme", "work", { USERPROFILE: "C:\\U" }, "win32")).toMatchObject({
    config: "C:\\U\\AppData\\Roaming\\acme\\profiles\\work",
    logs: "C:\\U\\AppData\\Local\\acme\\Logs\\profiles\\work",
  });
});
