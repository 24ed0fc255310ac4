import { cpSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { test } from "../support/box.js";
import { root } from "../support/machine.js";

test("each test has the path of the module or the folder that it tests", () => {
  const tests = ["unit", "behaviour", "tool"].flatMap((suite) =>
    readdirSync(join(root, "test", suite), { recursive: true }),
  );
  const subjects = tests.filter((path) => path.endsWith(".test.js")).map((path) => path.replace(".test.js", ""));
  expect(subjects.length).toBeGreaterThan(40);
  expect(subjects.filter((path) => ![path, `${path}.ts`].some((each) => existsSync(join(root, "src", each))))).toEqual(
    [],
  );
});

test("the linter refuses an import from a later layer, from another stage, and from a folder with no layer", async ({
  box,
}) => {
  const imports = {
    "src/host/files/later-folder.ts": "../output/output.ts",
    "src/program/later-top.ts": "../boot/pipeline.ts",
    "src/toolchain/later-file.ts": "./build.ts",
    "src/boot/stages/sibling.ts": "./program.ts",
    "src/host/new/unlisted.ts": "../files/paths.ts",
    "src/host/output/allowed.ts": "../files/paths.ts",
  };
  box.write(Object.fromEntries(Object.entries(imports).map(([file, specifier]) => [file, `import "${specifier}";\n`])));
  for (const file of ["biome.json", "biome.layers.json"]) cpSync(join(root, file), join(box.cwd, file));
  const biome = join(root, "node_modules/@biomejs/biome/bin/biome");
  const { stdout } = await box.exec(process.execPath, [biome, "lint", "--vcs-enabled=false", "--reporter=github"]);
  const refused = [...stdout.matchAll(/noRestrictedImports,file=[^,]*?([\w-]+)\.ts/g)].map(([, name]) => name);
  expect(refused.sort()).toEqual(["later-file", "later-folder", "later-top", "sibling", "unlisted"]);
});
