import fc from "fast-check";
import { expect, test } from "vitest";
import { applyConfig } from "../../../src/config/apply.ts";
import { applyConfigFast } from "../../../src/config/fast-read.ts";
import { tableCatalog } from "../../../src/program/catalog.ts";
import { describeCommand, describeValues } from "../../../src/program/spec.ts";
import { optionInputs } from "../../../src/program/values/inputs.ts";
import { configKeys } from "../../../src/toolchain/generate/config-keys.ts";
import { joined, mostly, oneOf } from "../../support/arbitraries.js";

const project = (type, more) => ({ type, config: "project", ...more });
const GLOBAL = {
  region: project("string"),
  token: project("string", { secret: true }),
  editor: { type: "string", config: "user" },
  loud: { type: "boolean" },
  // Each has the name of a command.
  set: project("map"),
  ship: project("string"),
};
const COMMANDS = {
  "": {},
  db: { sharedOptions: { url: project("path") } },
  "db seed": {
    options: { rows: project("integer"), dryRun: project("boolean"), tag: project("string", { multiple: true }) },
  },
  "db.seed": { options: { tag: { type: "string" } } },
  1: { options: { rows: project("integer") } },
  set: { options: { rows: project("integer") } },
  ship: { options: { rows: project("integer") } },
};
const commands = Object.entries(COMMANDS).map(([path, command]) => ({ path, spec: describeCommand(command) }));
const manifest = { name: "acme", options: describeValues(GLOBAL) };
const rows = commands.map(({ path, spec }) => ({ path, owner: "app", load() {}, recorded: async () => spec }));
const session = { app: { manifest }, catalog: tableCatalog(rows) };

/** What a way of reading leaves in the options of `db seed`, or undefined if it gave up. */
async function outcome(apply) {
  const inputs = [
    ["db seed", COMMANDS["db seed"].options],
    ["db", COMMANDS.db.sharedOptions],
    ["", GLOBAL],
  ].flatMap(([owner, options]) => optionInputs(options, owner, new Map(), new Map()));
  try {
    const warnings = await apply(inputs);
    return warnings ? { warnings, inputs: inputs.map(({ texts, source }) => [texts, { ...source }]) } : undefined;
  } catch ({ message }) {
    return { message };
  }
}

test("a plain config file gives the values, places and errors that the parser gives", async () => {
  const gap = mostly(
    oneOf("", "", "", " ", "\n", "\r\n", ' // a "b", }\n'),
    "/* a */",
    "/* // */",
    "//\r",
    "\u00a0",
    "\f",
    ",",
  );
  const list = (open, item, close) =>
    fc
      .tuple(fc.array(joined(gap, item), { maxLength: 2, size: "max" }), oneOf("", "", ","), gap)
      .map(([items, last, end]) => open + items.join(",") + last + end + close);
  const odd = [
    "null",
    "1.5",
    "1e999",
    "01",
    "'a'",
    '"\\""',
    '"\\\\"',
    '"\\u0022"',
    '"\t"',
    "{}",
    "[]",
    "[,]",
    '[{"a":1}]',
    '{"rows":1}',
    "true",
  ];
  const text = mostly(oneOf('"a"', '"http://a,}"', '"a\\\\b"', '":"'), ...odd);
  const number = mostly(oneOf("1", "-20"), ...odd);
  const key = (names, value) => joined(oneOf(...names.map((name) => `"${name}"`)), oneOf(":", " :\n"), value);
  const object = (...usual) =>
    list(
      "{",
      fc.oneof(
        { arbitrary: fc.oneof(...usual), weight: 12 },
        key(["x", "loud", "set", "ship", "token", "__proto__", "re\\u0067ion", "dry-run"], text),
      ),
      "}",
    );
  const seed = object(
    key(["rows"], number),
    key(["dryRun"], oneOf("true", "null")),
    key(["tag"], list("[", text, "]")),
  );
  const root = object(
    key(["region", "region", "editor", "$schema", "db.url"], text),
    key(["db.seed.rows", "1.rows"], number),
    key(["db.seed", "1", "set", "ship"], seed),
    key(["db"], object(key(["url"], text), key(["seed"], seed))),
  );
  const keys = configKeys({ manifest, commands });
  let taken = 0;
  const agree = fc.asyncProperty(
    joined(gap, root, gap),
    oneOf(["user"], ["project"], ["project", "user"]),
    async (source, layers) => {
      const sources = [source, '{ "region": "far", "db.seed.rows": 9 }'];
      const files = layers.map((layer, at) => ({
        layer,
        file: `/${layer}/config.json`,
        bytes: Buffer.from(sources[at]),
      }));
      const plain = await outcome((inputs) => applyConfigFast(keys, inputs, files) && []);
      if (!plain) return;
      taken++;
      expect(plain).toEqual(await outcome((inputs) => applyConfig(session, inputs, [], files)));
    },
  );
  const examples = ['{"region":[],"db.url":1.5}', '{"db":{"url":"a"},"db":{"seed":{"rows":1}}}'].map((source) => [
    source,
    ["user"],
  ]);
  await fc.assert(agree, { seed: 4, numRuns: 10_000, examples });
  expect(taken).toBeGreaterThan(1500);
});
