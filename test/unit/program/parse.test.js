import fc from "fast-check";
import { expect, test } from "vitest";
import { runCommand } from "../../../dist/lib/testing.js";
import { splitWithCommander } from "../../../src/runtime/program/commander-parser.ts";
import { scanFlags, textOf } from "../../../src/runtime/program/flags.ts";
import { splitPlainLine } from "../../../src/runtime/program/parse.ts";

const cli = { options: { region: { type: "string" }, token: { type: "string", secret: true } } };
const command = {
  parent: { sharedOptions: { url: { type: "string" } } },
  args: { words: { type: "string", variadic: true } },
  options: {
    label: { type: "string", short: "l" },
    name: { type: "string", short: "n" },
    dryRun: { type: "boolean", short: "d", aliases: ["pretend"] },
    yes: { type: "boolean", short: "y" },
  },
  run: ({ options }) => options.label,
  print() {},
};
const run = (line) => runCommand(command, { cli, name: "db seed", argv: line.split(" ") });

test.for(
  "--dry-run --no-dry-run --pretend --name=x -d -dy -n -n5 -n=x --url --region --help -h --verbose --dotenv --json".split(
    " ",
  ),
)("the flag %s is not taken for a forgotten value", async (flag) => {
  for (const before of ["--label", "-l", "-yl"]) {
    expect(await run(`${before} ${flag}`)).toMatchObject({
      stderr: expect.stringContaining(`write --label=${flag}\n`),
      result: undefined,
      exitCode: 2,
    });
  }
  expect((await run(`--label=${flag}`)).result).toBe(flag);
  expect((await run(`-l${flag}`)).result).toBe(flag);
});

test.for("- -- -5 -1.5 -x -dx -name --other --dry --no-name".split(" "))("%s stays a value", async (word) => {
  expect((await run(`--label ${word}`)).result).toBe(word);
});

test("a built-in option does not swallow a flag either, and the hint shows no secret", async () => {
  expect((await run("--dotenv --dry-run")).stderr).toContain("write --dotenv=--dry-run");
  expect((await run("--label --token=hunter2")).stderr).not.toContain("hunter2");
  expect((await run("-- --label --dry-run")).exitCode).toBe(0);
});

test.for([
  ["-l=site", "site"],
  ["-yl=site", "site"],
  ["-l==a", "=a"],
  ["-l=", "="],
  ["-la=b", "a=b"],
  ["-l =a", "=a"],
  ["--label==a", "=a"],
  ["-nx -l =a", "=a"],
])("%s gives %s", async ([line, value]) => {
  expect((await run(line)).result).toBe(value);
});

test("the fast path and the scan for built-in flags read a line as Commander does", () => {
  const options = [
    { name: "count", flag: "count", short: "c", type: "integer" },
    { name: "level", flag: "level", short: "v", type: "count" },
    { name: "paint", flag: "paint", short: "p", type: "string", implied: "always", aliases: ["tint"] },
    { name: "name", flag: "name", short: "n", type: "string", aliases: ["title"] },
    { name: "yes", flag: "yes", short: "y", type: "boolean", aliases: ["force"] },
  ];
  const plain = "--count -c --name=a=b --name= --title --yes --no-force -y -v -p --tint --tint=a=b x".split(" ");
  const odd = "-c3 -yc -vvp -pv -p=x -vp= -pn -n=x -vn= -nc=1 -yx --force=1 --level=2 - -5 -1e3 --=x --other".split(
    " ",
  );
  const word = fc.oneof(fc.constantFrom(...plain, "", "a b,c", "--tint=a b,c"), fc.constantFrom(...odd));
  const seen = { plain: 0, odd: 0, refused: 0 };
  const agree = fc.property(fc.array(word, { maxLength: 4 }), (words) => {
    const line = { words, options, title: "acme" };
    const fast = splitPlainLine(line);
    let whole;
    try {
      whole = splitWithCommander(line);
    } catch (error) {
      seen.refused++;
      return void expect([error.exitCode, fast]).toEqual([2, undefined]);
    }
    seen[fast ? "plain" : "odd"]++;
    const { uses, operands } = scanFlags(words, options);
    expect({ given: uses.map((use) => ({ option: use.option, text: textOf(use) })), operands }).toEqual(whole);
    if (fast) expect(fast).toEqual(whole);
  });
  fc.assert(agree, { seed: 2, numRuns: 4000 });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(500);
});
