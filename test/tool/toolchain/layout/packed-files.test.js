import { generateKeyPairSync } from "node:crypto";
import { readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { command, writeApp } from "../../../support/app.js";
import { test } from "../../../support/box.js";
import { succeed } from "../../../support/process.js";

const KEY = generateKeyPairSync("ed25519").privateKey.export({ type: "pkcs8", format: "pem" });
const manifest = (more) => ({ name: "old", version: "1.0.0", bin: "cli.js", ...more });

/** Builds the `js` target, whose files lie open. Returns their paths from the top node_modules, and the warnings. */
async function build(box, folder = box.cwd, top = "node_modules") {
  const { stderr } = await succeed(box.bootline(["build", folder, "-t", "js", "--out", box.path("out")]));
  const root = box.path("out/js/files", top);
  const entries = readdirSync(root, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const files = entries.map(({ parentPath, name }) =>
    join(parentPath, name)
      .slice(root.length + 1)
      .replaceAll("\\", "/"),
  );
  return { files: files.sort(), stderr };
}

test("a checkout and a linked package give what npm packs, and the modules that the bin imports", async ({ box }) => {
  box.write(
    {
      "package.json": { name: "shared", main: "src/a.js", files: ["lib"] },
      "src/a.js": 'require("./b.js")',
      "src/b.js": "",
      "deploy.txt": "",
    },
    "shared",
  );
  box.write({
    "package.json": manifest({ dependencies: { shared: "file:../shared" } }),
    "cli.js": 'require("shared"); require("./config"); require("./out/main.js");',
    ".gitignore": "config/local.json\nout\n",
    "config/index.js": "",
    "config/local.json": "{}",
    "out/main.js": "",
    "out/main.js.map": "",
    "out/page.html": "",
    "fixtures/.gitignore": "*",
    "fixtures/dump.sql": "",
    "dist/release/notes.js": "",
    "dist/docs/index.js": "",
  });
  symlinkSync(box.write({ "customers.csv": "" }, "outside"), join(box.cwd, "data"), "junction");
  symlinkSync(box.path("shared"), join(box.folder("cwd/node_modules"), "shared"), "junction");
  const { files, stderr } = await build(box);
  const own = [
    "cli.js",
    "config/index.js",
    "dist/docs/index.js",
    "dist/release/notes.js",
    "out/main.js",
    "package.json",
  ];
  expect(files).toEqual([
    ...own.map((path) => `old/${path}`),
    "shared/package.json",
    "shared/src/a.js",
    "shared/src/b.js",
  ]);
  expect(stderr).toContain("so they are left out: out/page.html.");
});

test("a secret is left out by name, unless assets names that very file", async ({ box }) => {
  const secrets = { ".envrc": "", "certs/any-name": KEY, "certs/account.json": { private_key: KEY }, "prod.env": "" };
  const assets = ["certs", "templates/.env"];
  box.write({
    "package.json": manifest({ bootline: { assets } }),
    "cli.js": "",
    ".env.example": "",
    "certs/ca.txt": "",
    "release.key": "a word",
    "templates/.env": "",
    ...secrets,
  });
  const { files, stderr } = await build(box, box.cwd, "node_modules/old");
  expect(files).toEqual([".env.example", "certs/ca.txt", "cli.js", "package.json", "release.key", "templates/.env"]);
  for (const name of Object.keys(secrets)) expect(stderr).toContain(name);
});

test("an installed package is whole, whatever its files are called", async ({ box }) => {
  const files = {
    ".env": "",
    "cli.js": "",
    "package.json": manifest({ files: [] }),
    "t/.npmrc": "",
    "t/test.key": KEY,
  };
  expect((await build(box, box.write(files, "cwd/node_modules/old"), "node_modules/old")).files).toEqual(
    Object.keys(files),
  );
});

test("assets takes braces, classes and exclusions", async ({ box }) => {
  const assets = ["data/*.{a,b}", "data/[0-9].c", "!data/no.*", "[id]"];
  const names = ["[id]/x", "data/1.c", "data/x.a", "data/x.b", "data/x.c", "data/no.a"];
  box.write({
    "package.json": manifest({ files: [], bootline: { assets } }),
    "cli.js": "",
    ...Object.fromEntries(names.map((name) => [name, ""])),
  });
  expect((await build(box, box.cwd, "node_modules/old")).files).toEqual(
    [...names.slice(0, 4), "cli.js", "package.json"].sort(),
  );
});

test("an app that imports a private key is refused, until assets names the file", async ({ box }) => {
  const hi = `import key from "../../account.json";\n${command("{ run: () => console.log(key) }")}`;
  const files = { "src/commands/hi.ts": hi, "account.json": { private_key: KEY } };
  writeApp(box, files);
  const stderr = expect.stringContaining("the app imports account.json, which may hold a secret");
  expect(await box.bootline(["build", "-t", "js"])).toMatchObject({ stderr, code: 1 });
  writeApp(box, files, { bootline: { assets: ["account.json"] } });
  await succeed(box.bootline(["build", "-t", "js"]));
});

test("npm packs no binary that was built into a folder of the package", async ({ box }) => {
  writeApp(box, {}, { files: ["dist"] });
  await succeed(box.bootline(["build"]));
  const [{ files }] = JSON.parse((await succeed(box.npm(["pack", "--dry-run", "--json"]))).stdout);
  expect(files.map(({ path }) => path)).toEqual(["package.json"]);
});
