import { expect, test } from "vitest";
import { runCommand } from "../../../dist/lib/testing.js";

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
