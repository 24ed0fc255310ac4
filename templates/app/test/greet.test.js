import assert from "node:assert/strict";
import { test } from "node:test";
import { runCli } from "bootline/testing";

// "npm test" builds this first.
const cli = new URL("../dist/js/{{name}}.js", import.meta.url);

test("greet greets by name", async () => {
  const result = await runCli(cli, { argv: ["greet", "Ada"] });
  assert.deepEqual(result, { stdout: "Hello, Ada!\n", stderr: "", exitCode: 0 });
});

test("greet refuses a count that is no integer", async () => {
  const result = await runCli(cli, { argv: ["greet", "Ada"], env: { "{{prefix}}_COUNT": "many" } });
  assert.equal(result.exitCode, 2);
  assert.match(result.stderr, /expected an integer/);
});
