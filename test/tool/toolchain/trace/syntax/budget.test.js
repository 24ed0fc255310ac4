import { describe, expect, test as plainTest } from "vitest";
import { refuseUnanalysed } from "../../../../../src/tool/toolchain/link/link-bundle.ts";
import { isFull, root } from "../../../../support/machine.js";
import { installed, sameAsSource } from "../../../../support/same-as-source.js";

const COMMON_JS = { type: "commonjs" };
const times = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join("\n");
const PURE = { sideEffects: false };

describe.runIf(isFull)("the analysis", () => {
  const app = sameAsSource({
    files: {
      ...installed(
        "swaps",
        {
          "index.js": `"use strict"; let a = "x", b = "y";\n${times(40, (at) => `exports.f${at} = () => { a = b + b; b = a + a; };`)}\nexports.where = () => __filename + ":" + a; exports.word = "swaps";`,
        },
        COMMON_JS,
      ),
      ...installed(
        "tangled",
        {
          "index.js": `"use strict"; let a = __dirname;\n${times(2000, (at) => `exports.f${at} = () => { a = a + "/${at}"; };`)}\nexports.word = "tangled";`,
        },
        COMMON_JS,
      ),
      ...installed(
        "long",
        { "index.js": `"use strict"; exports.word = "long"; exports.file = __filename;\n/*${" ".repeat(2e6)}*/` },
        COMMON_JS,
      ),
      ...installed("vast", {
        "index.js": `${times(13, (at) => `import "./${at}.js";`)}\nexport const word = "vast";`,
        ...Object.fromEntries(Array.from({ length: 13 }, (_, at) => [`${at}.js`, `/*${" ".repeat(1e6)}*/`])),
      }),
      ...installed("glyphs", { "index.js": 'export * from "./inner.js";', "inner.js": 'export * from "fonts";' }, PURE),
      ...installed(
        "fonts",
        {
          "index.js": 'export * from "./small.js";',
          "small.js": 'export const small = new URL("./small.fnt", import.meta.url);',
          "small.fnt": "a small font",
        },
        PURE,
      ),
    },
    cases: [
      [
        "ends on packages that would make it run away",
        `${["swaps", "tangled", "long", "vast"].map((name) => `import { word as ${name} } from "${name}";`).join("")} const run = () => console.log(swaps, tangled, long, vast);`,
        "swaps tangled long vast",
      ],
      [
        "sees what lies behind barrels of `export *`",
        'import { readFileSync } from "node:fs"; import { small } from "glyphs"; const run = () => console.log(readFileSync(small, "utf8"));',
        "a small font",
      ],
    ],
  });

  plainTest.for([
    ["tangled", "index.js takes more analysis than its budget allows"],
    ["long", "index.js takes more analysis than its budget allows"],
    ["vast", "its code is over the budget of 12 MB"],
  ])("says that %s stays files", ([name, reason]) => {
    expect(app.said.stdout).toContain(`keeps ${name} as files, with all that it needs: ${reason}`);
  });
});

plainTest("a script with bytes in the bundle that was not analysed fails the build", () => {
  const metafile = (bytesInOutput) => ({ outputs: { "main.js": { inputs: { "build/bun.mjs": { bytesInOutput } } } } });
  const check = (bytes) => () => refuseUnanalysed(metafile(bytes), { bundled: new Map() }, root, () => false);
  expect(check(1)).toThrow("build/bun.mjs is in the bundle, but the build's analysis did not see it");
  expect(check(0)).not.toThrow();
});
