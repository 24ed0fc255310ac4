import fc from "fast-check";
import { expect, test } from "vitest";
import { Secrets } from "../../src/boot/run/secrets.ts";
import { meetsMinimum } from "../../src/boot/stages/runtime-guard.ts";
import { checkOptions } from "../../src/define/check-values.ts";
import { kebabCase } from "../../src/define/names.ts";
import { refuser } from "../../src/define/shape.ts";
import { isUnsafeEnvVar } from "../../src/dotenv/unsafe-variables.ts";
import { appPaths } from "../../src/host/files/paths.ts";
import { readPluginManifest } from "../../src/plugins/manifest.ts";
import { loadMeasure } from "../../src/program/help/unicode.ts";
import { wrap } from "../../src/program/help/wrap.ts";
import { satisfies } from "../../src/vendor/semver.ts";
import { test as boxed } from "../support/box.js";

test("names become flags at their word boundaries", () => {
  expect(["dryRun", "apiURL", "HTTPServer", "s3Bucket", "x"].map(kebabCase)).toEqual([
    "dry-run",
    "api-url",
    "http-server",
    "s3-bucket",
    "x",
  ]);
});

test("the runtime guard's shortcut agrees with semver", () => {
  const parts = (minLength) => fc.array(fc.nat(21), { minLength, maxLength: 3 }).map((numbers) => numbers.join("."));
  const agrees = fc.property(
    parts(3),
    parts(1),
    (version, least) => meetsMinimum(version, `>=${least}`) === satisfies(version, `>=${least}`),
  );
  fc.assert(agrees, { seed: 4, numRuns: 2000 });
});

test("secrets are found by their variable's name, and masked in JSON and URLs too", () => {
  const variables = {
    x_token: "tok-1",
    MY_KEY: "key-2",
    KEYBOARD: "qwerty",
    DATABASE_URL: "pg://me:pass-3@db/x",
    A_SECRET: "on",
  };
  Object.assign(process.env, variables);
  const secrets = new Secrets();
  secrets.add(['a"b c']);
  expect(secrets.mask(Object.values(variables).join(" "))).toBe("*** *** qwerty pg://me:***@db/x on");
  expect(secrets.mask(`${JSON.stringify('a"b c')} ${encodeURIComponent('a"b c')}`)).toBe('"***" ***');
});

test("what ./.env may not set", () => {
  const unsafe = [
    "PATH",
    "Path",
    "https_proxy",
    "DYLD_INSERT_LIBRARIES",
    "BUN_OPTIONS",
    "SUDO_ASKPASS",
    "XDG_DATA_HOME",
    "GIT_TIDY_HOME",
    "RSYNC_PROXY",
    "BOOTLINE_HOME",
  ];
  const ordinary = ["NODE_ENV", "DATABASE_URL", "PORT", "GITHUB_TOKEN", "GIT_TIDY_DEPTH"];
  expect([...unsafe, ...ordinary].filter((name) => isUnsafeEnvVar(name, "git-tidy"))).toEqual(unsafe);
});

test("a variable's name may hold no white space of any kind", () => {
  const check = (env) => () => checkOptions({ a: { type: "string", env } }, [], refuser("a.ts"));
  for (const env of ["A B", "A\tB", "A\n", "A=B", ""]) expect(check(env)).toThrow("must be a variable's name");
  expect(check("ACME_A")).not.toThrow();
});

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

test("wrapping counts terminal cells, and splits neither a word nor an emoji", async () => {
  const measure = await loadMeasure();
  expect(wrap("世界世界世界 and more", 8, measure)).toEqual(["世界世界", "世界 and", "more"]);
  expect(wrap("✅👩‍👩‍👧🇫🇷 cafe\u0301s ok", 5, measure)).toEqual(["✅👩‍👩‍👧", "🇫🇷", "cafe\u0301s", "ok"]);
});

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
