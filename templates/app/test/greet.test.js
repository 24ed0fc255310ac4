import { runCli, runCommand } from "bootline/testing";
import { expect, test } from "vitest";
import cli from "../src/cli.ts";
import greet from "../src/commands/greet.ts";

test("greet greets by name", async () => {
  const { result, stdout } = await runCommand(greet, { cli, argv: ["Ada", "--loud"] });
  expect(result).toEqual({ greeting: "HELLO, ADA!", count: 1 });
  expect(stdout).toBe("HELLO, ADA!\n");
});

test("greet refuses a count that is no integer", async () => {
  const { stderr, exitCode } = await runCommand(greet, { cli, argv: ["Ada"], env: { "{{prefix}}_COUNT": "many" } });
  expect(stderr).toContain("expected an integer");
  expect(exitCode).toBe(2);
});

// "npm test" builds it first.
test("the built program runs", async () => {
  const ran = await runCli(new URL("../dist/js/{{name}}.js", import.meta.url), { argv: ["greet", "Ada"] });
  expect(ran).toEqual({ stdout: "Hello, Ada!\n", stderr: "", exitCode: 0 });
});
