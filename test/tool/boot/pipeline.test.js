// The start-up path has a budget. It counts what the engine loads, which unlike a time is the same in every run.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, describe, expect } from "vitest";
import { buildApp, command, writeApp } from "../../support/app.js";
import { Box, test } from "../../support/box.js";
import { platform, runtimes } from "../../support/machine.js";

const GO = command(`{
  args: { name: { type: "string" } },
  options: { count: { type: "integer" }, dryRun: { type: "boolean" } },
  run: ({ args, options }) => console.log(args.name + options.count),
}`);

describe.runIf(platform === "linux-x64")("a light command of a Bun binary", () => {
  let binary;
  beforeAll(async () => {
    const box = new Box();
    const configured = GO.replace('"integer"', '"integer", config: "project"');
    writeApp(box, { "src/commands/go.ts": GO, "src/commands/configured.ts": configured });
    [[binary]] = await buildApp(box, ["bun"]);
    return () => box.remove();
  });

  /** Each function and module that a run loads, from the engine's dump of its bytecode. */
  async function load(box, args, printed) {
    // The first run makes the log's folder.
    await box.exec(binary, args);
    const { stdout, stderr } = await box.exec(binary, args, { env: { BUN_JSC_dumpGeneratedBytecodes: "1" } });
    expect(stdout).toBe(printed);
    const blocks = [...stderr.matchAll(/^(.*?)#\w+:\[.*?\]: (\d+) instructions/gm)];
    return {
      chunks: blocks.filter(([, name]) => name.startsWith("/$bunfs")).length,
      instructions: blocks.reduce((sum, [, , count]) => sum + Number(count), 0),
      // The engine compiles each of these from its source on first use.
      arrayMethods: blocks
        .map(([, name]) => name)
        .filter((name) => !["find", "some"].includes(name) && Object.hasOwn(Array.prototype, name)),
    };
  }
  const near = (budget) => expect.toSatisfy((count) => count > budget * 0.85 && count < budget, `just under ${budget}`);

  // The chunks are the entry, what it shares with the pipeline, the pipeline, and the command.
  test.for([
    ["by itself", {}, "go x --count 2", 4, 6800],
    ["with a .env", { ".env": "A=1" }, "go x --count 2", 4, 6800],
    [
      "with a config file",
      { "acme.config.json": '{ "configured": { "count": 2 }, } // ours' },
      "configured x",
      4,
      8200,
    ],
  ])("stays within its budget %s", async ([, files, line, chunks, instructions], { box }) => {
    box.write(files);
    expect(await load(box, line.split(" "), "x2\n")).toEqual({
      chunks,
      instructions: near(instructions),
      arrayMethods: [],
    });
  });

  test("--version loads none of the pipeline", async ({ box }) => {
    expect(await load(box, ["--version"], "1.0.0\n")).toEqual({ chunks: 2, instructions: near(500), arrayMethods: [] });
  });
});

test.runIf(platform.startsWith("linux")).for(runtimes)(
  "on %s, 130,000 words reach the command",
  async (runtime, { box }) => {
    const many =
      '{ args: { rest: { type: "string", variadic: true } }, options: { tag: { type: "string", short: "t", multiple: true } }';
    const run = "run: ({ args, options }) => console.log(args.rest.length, options.tag.length) }";
    writeApp(box, { "src/commands/many.ts": command(`${many}, ${run}`) });
    const [[binary]] = await buildApp(box, [runtime]);
    expect((await box.exec(binary, ["many", ...Array(130_000).fill("-ta")])).stdout).toBe("0 130000\n");
    expect((await box.exec(binary, ["many", "--", ...Array(130_000).fill("a")])).stdout).toBe("130000 0\n");
  },
);

test("only an app with the mcp builtin holds any of its code", async ({ box }) => {
  const holds = async (builtins) => {
    writeApp(box, { "src/cli.ts": `export default { builtins: ${JSON.stringify(builtins)} };` });
    const [[, script]] = await buildApp(box, ["js"]);
    const files = readdirSync(dirname(script), { recursive: true }).filter((name) => /\.m?js$/.test(name));
    const code = files.map((name) => readFileSync(join(dirname(script), name), "utf8")).join("");
    return ["jsonrpc", "--run-call"].filter((text) => code.includes(text));
  };
  expect(await holds(["completion", "config", "doctor", "logs", "plugins", "update"])).toEqual([]);
  expect(await holds(["mcp"])).toEqual(["jsonrpc", "--run-call"]);
});
