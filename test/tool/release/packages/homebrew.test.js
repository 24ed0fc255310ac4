import { readdirSync } from "node:fs";
import { describe, expect } from "vitest";
import { homebrewFormula } from "../../../../src/tool/release/packages/homebrew.ts";
import { findTargets } from "../../../../src/tool/toolchain/targets.ts";
import { test } from "../../../support/box.js";
import { readFormula } from "../../../support/homebrew.js";
import { program } from "../../../support/machine.js";

const GITHUB = "https://github.com/owner/acme/releases";
const probe = { args: ["--version"], prints: "version" };

function read(box, machine, { targets = ["bun-linux-x64"], description = "Tool", base = GITHUB } = {}) {
  const archives = findTargets(targets).map((target) => ({ target, file: target.name, sha256: "0" }));
  box.write(
    {
      "acme.rb": homebrewFormula(
        {
          name: "acme",
          version: "1.0.0",
          description,
          archives,
          probe,
          otherNames: [],
          manSections: [],
          completion: [],
        },
        base,
      ),
    },
    "tap",
  );
  return readFormula(box, box.path("tap/acme.rb"), ...machine.split(" "));
}

describe.runIf(program("ruby"))("a formula", () => {
  const targets = ["bun-linux-x64", "bun-linux-arm64", "bun-darwin-arm64"];
  test.for([
    ["linux intel", targets, "bun-linux-x64", []],
    ["linux arm", targets, "bun-linux-arm64", []],
    ["macos intel", targets, "bun-darwin-arm64", [{ arch: "arm64" }]],
    ["linux arm", ["bun-linux-x64"], "bun-linux-x64", ["linux", { arch: "x86_64" }]],
    ["macos arm", ["bun-linux-x64"], "bun-linux-x64", ["linux"]],
  ])(
    "on %s, with %j, has a URL and the requirements that refuse a misfit",
    async ([machine, targets, file, needs], { box }) => {
      expect(await read(box, machine, { targets })).toMatchObject({
        url: `${GITHUB}/download/v1.0.0/${file}`,
        depends_on: needs,
      });
    },
  );

  test("names its version wherever it is hosted", async ({ box }) => {
    expect((await read(box, "linux intel")).version).toBe("1.0.0");
    expect((await read(box, "linux intel", { base: "https://example.com" })).version).toBe("1.0.0");
  });

  test.for([
    ["A command line tool.", "Command-line tool"],
    ["acme is the tool for maps, charts, etc.", "Tool for maps, charts, etc."],
    ["🚀 macOS and more", "macOS and more"],
    ["acme", "Command-line tool"],
    ["word ".repeat(30), `Word${" word".repeat(15)}`],
    ["It's \"#{system('touch pwned')}\" \\ #@x", "It's \"#{system('touch pwned')}\" \\ #@x"],
  ])("describes %j as %j", async ([description, desc], { box }) => {
    expect([(await read(box, "linux intel", { description })).desc, readdirSync(box.cwd)]).toEqual([desc, []]);
  });
});
