import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { buildApp, command, writeApp } from "../../support/app.js";
import { test } from "../../support/box.js";
import { isFull, runtimes } from "../../support/machine.js";
import { pluginFiles, printing } from "../../support/plugin.js";
import { succeed } from "../../support/process.js";

test("a command's own flag is its own, even with the name and the description of a built-in one", async ({ box }) => {
  const options = {
    help: { type: "boolean", description: "Show help" },
    verbose: { type: "boolean", default: true, description: "Show debug messages and stacks" },
    dotenv: { type: "path", description: "Read variables from this file" },
  };
  const run = "({ options }) => console.log(options.help, options.verbose)";
  writeApp(box, { "src/commands/own.ts": command(`{ options: ${JSON.stringify(options)}, run: ${run} }`) });
  const [[acme]] = await buildApp(box, ["bun"]);
  expect((await box.exec(acme, ["own", "--help"])).stdout).toBe("true true\n");
  expect(await box.exec(acme, ["own", "--no-verbose", "--dotenv", "absent"])).toMatchObject({
    stdout: "false false\n",
    code: 0,
  });
});

test.runIf(isFull)(
  "a Tab lists a plugin's commands as soon as it is linked, wherever the app's home is",
  async ({ box }) => {
    writeApp(box, {
      "src/cli.ts": 'export default { builtins: ["plugins"] };',
      "src/commands/hat.ts": command("{ run() {} }"),
    });
    const plugin = box.write(pluginFiles("extra", { hello: printing("hi") }), "plugin");
    for (const [index, [acme]] of (await buildApp(box, runtimes)).entries()) {
      for (const env of [
        { HOME: box.folder(`user-${index}`), ACME_HOME: undefined },
        { ACME_HOME: `state-${index}` },
      ]) {
        const tab = async () => (await box.exec(acme, ["__complete", "h"], { env })).stdout.match(/^\w+/gm);
        expect(await tab()).toEqual(["hat", "hi", "help"]);
        await succeed(box.exec(acme, ["plugins", "link", plugin], { env }));
        expect(await tab()).toEqual(["hat", "hello", "hi", "help"]);
      }
      expect(readFileSync(acme).includes('"unlessPluginsOf":"acme"')).toBe(true);
    }
  },
);
