import { expect, test } from "vitest";
import { runCommand } from "../../../dist/lib/testing.js";

const run = () => {};
const text = { type: "string" };

test.for([
  [{ options: { a: { type: "count", multiple: true } } }, 'unknown key "multiple"'],
  [{ options: { a: { type: "map", default: ["x"] } } }, "must not be a list"],
  [{ args: { a: { type: "map" } } }, "must be string, boolean, integer, number or path"],
  [{ options: { a: { ...text, choices: ["x"], implied: "y" } } }, "one of its choices"],
  [{ options: { a: { ...text, aliases: ["bb"] }, bb: text } }, "both use --bb"],
  [{ options: { a: { ...text, aliases: ["--bb"] } } }, "without dashes"],
  [{ options: { a: { ...text, config: true } } }, '"user" or "project"'],
  [{ options: { a: { ...text, section: "x\ny" } } }, "one line"],
  [{ options: { image: text, file: text }, exactlyOne: [["imgae", "file"]] }, 'Did you mean "image"?'],
  [{ options: { a: text, b: text }, exactlyOne: ["a", "b"] }, "lists of two or more"],
  [{ options: { a: { ...text, required: true }, b: text }, exactlyOne: [["a", "b"]] }, "is required"],
  [{ sharedOptions: { a: { ...text, short: "h" } } }, "-h, which is built in"],
  [{ parent: { sharedOptions: { a: text } }, sharedOptions: { a: text } }, "further up"],
])("the definition %j is refused", async ([definition, problem]) => {
  expect(await runCommand({ ...definition, run })).toMatchObject({
    stderr: expect.stringContaining(problem),
    exitCode: 1,
  });
});

test("a deprecated group warns for its commands, and a command's own option hides a shared one", async () => {
  const parent = { deprecated: "Gone soon.", sharedOptions: { a: { type: "integer", default: 1 }, b: text } };
  const command = { parent, options: { a: text }, run: ({ options }) => options };
  expect(await runCommand(command, { name: "db seed", argv: ["--a", "x", "--b", "y"] })).toMatchObject({
    result: { a: "x", b: "y" },
    stderr: 'warning: "bootline db" is deprecated. Gone soon.\n',
  });
});

test("a service that needs itself is named, and a secret map is masked", async () => {
  const cli = { services: { a: ({ services }) => services.b, b: ({ services }) => services.a } };
  expect((await runCommand({ run: ({ services }) => services.a }, { cli })).stderr).toContain('"a" needs itself');
  const secret = { options: { key: { type: "map", secret: true } }, run };
  expect((await runCommand(secret, { argv: ["--key", "hunter2"] })).stderr).toBe(
    "error: invalid value for --key: expected KEY=VALUE\n",
  );
});

test("invoke takes lists, maps and counts, and refuses what the command does not have", async () => {
  const options = { tag: { ...text, multiple: true, default: ["a"] }, set: { type: "map" }, level: { type: "count" } };
  const inner = {
    args: { n: { type: "integer", parse: (n) => n * 2 } },
    options,
    run: ({ args, options }) => ({ ...args, ...options }),
  };
  const outer = (values) => runCommand({ run: ({ invoke }) => invoke(inner, values) });
  const given = { tag: [], set: { a: "b=c" }, level: 2 };
  expect((await outer({ args: { n: 2 }, options: given })).result).toEqual({ n: 4, ...given });
  expect((await outer({ options: { tags: [] } })).stderr).toContain('no option "tags"');
});

test("a generator with no print still runs, and print gets the very object that run returned", async () => {
  const command = {
    async *run() {
      yield console.log("ran");
    },
  };
  expect((await runCommand(command)).stdout).toBe("ran\n");
  const items = command.run();
  expect((await runCommand({ run: () => items, print: (given) => console.log(given === items) })).stdout).toBe(
    "true\n",
  );
});
