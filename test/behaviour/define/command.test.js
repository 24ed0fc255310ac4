import fc from "fast-check";
import { expect } from "vitest";
import { command } from "../../support/app.js";
import { inEachLanguageLaunch } from "../../support/language.js";
import { commandFor } from "../../support/launches.js";
import { succeed } from "../../support/process.js";

const usage = (text) => ({ stderr: expect.stringContaining(text), code: 2 });

inEachLanguageLaunch((test, launch) => {
  const json = (box, line, env) => box.json([...line.split(" "), "--json"], { env });
  const run = (box, line, env) => box.run(line.split(" "), { env });

  test("counts, maps, implied values and aliases are read", async ({ box }) => {
    expect(await json(box, "show")).toMatchObject({ level: 0, set: {}, yes: false });
    const given = await json(box, "show -vvy --level --set a=b=c --set __proto__= --paint never --no-force");
    expect(given).toMatchObject({ level: 3, paint: "always", words: ["never"], yes: false });
    expect(Object.entries(given.set)).toEqual([
      ["a", "b=c"],
      ["__proto__", ""],
    ]);
    expect(await json(box, "show --paint=never --force", { ACME_LEVEL: "2", ACME_SET: "a=1, b=2" })).toMatchObject({
      paint: "never",
      yes: true,
      level: 2,
      set: { a: "1", b: "2" },
    });
    expect(await json(box, "show -pv")).toMatchObject({ paint: "always", level: 1 });
    expect(await run(box, "show --set novalue")).toMatchObject(usage('"novalue" for --set: expected KEY=VALUE'));
    expect(await run(box, "show --level=2")).toMatchObject(usage("--level takes no value"));
  });

  test("what is deprecated warns once, when it is used", async ({ box }) => {
    expect((await run(box, "show --size 1 --size 2")).stderr).toBe("warning: --size is deprecated. Use --level.\n");
    expect(await run(box, "old")).toEqual({
      stdout: "",
      stderr: 'warning: "acme old" is deprecated. Use "ship".\n',
      code: 0,
    });
    expect(await run(box, "old --help")).toMatchObject({
      stdout: expect.stringContaining('Deprecated: Use "ship".'),
      stderr: "",
    });
  });

  test("exactlyOne counts a variable and not a default, and a flag beats the variable", async ({ box }) => {
    expect(await run(box, "ship")).toMatchObject(usage("one of --image, --file is required"));
    expect(await run(box, "ship --image a --file b")).toMatchObject(usage("--image cannot be used with --file"));
    expect(await json(box, "ship", { ACME_IMAGE: "a" })).toEqual({ image: "a", file: "Shipfile" });
    expect(await json(box, "ship --file b", { ACME_IMAGE: "a" })).toEqual({ file: "b" });
  });

  test("a shared option works anywhere after its group's word", async ({ box }) => {
    for (const line of ["db --url seed seed", "db -qu seed --way seed", "db seed --url=seed"])
      expect((await json(box, line)).url).toBe("seed");
    expect((await json(box, "db seed")).url).toBe("local");
    expect(await run(box, "--url x db seed")).toMatchObject(usage('unknown option "--url"'));
    expect(await run(box, "db --url x sed")).toMatchObject(usage('Did you mean "seed"?'));
    expect(await run(box, "db -qq legacy --way=slow --mode word")).toEqual({ stdout: "word\n", stderr: "", code: 0 });
    const seen = JSON.parse((await run(box, "db -q legacy -q --mode --way=slow")).stdout);
    expect(seen).toMatchObject({ mode: "slow", quiet: 2, region: "eu", url: "local" });
  });

  test("help and Tab show all of it", async ({ box }) => {
    const { stdout } = await run(box, "show --help", { COLUMNS: "120" });
    for (const part of [
      "[WORD...]",
      /-p, --paint\[=<paint>\] +\(alone: always;/,
      "-y, --yes, --force",
      "(deprecated: Use --level.)",
      /Runtime:\n {2}--set <KEY=VALUE> +\(repeatable; env: ACME_SET; config: show.set\)/,
    ])
      expect(stdout).toMatch(part);
    expect((await run(box, "help")).stdout).toMatch(/Data:\n {2}db.*\n\nCommands:[^$]*old +An old way \(deprecated\)/);
    expect((await run(box, "db seed -h")).stdout).toMatch(/Shared options:\n {2}-u, --url <url> .*config: db.url/);
    expect((await run(box, "ship -h")).stdout).toContain("exactly one of --image, --file");
    const tab = async (line) => (await run(box, `__complete ${line}`)).stdout;
    expect(await tab("show --f")).toBe("--force\n:4\n");
    expect(await tab("show --paint=n")).toBe("never\n:4\n");
    expect(await tab("db --url x seed --url r")).toBe("remote\n:4\n");
    expect(await tab("db --mode se")).toMatch(/^seed/);
    expect(await tab("ol")).toBe("old\tAn old way (deprecated)\n:4\n");
  });

  test("help --json gives the tree, or a part of it", async ({ box }) => {
    const all = await json(box, "help");
    const at = (words) => all.commands.find((each) => each.command === words);
    expect(all).toMatchObject({ name: "acme", version: "1.0.0", command: "" });
    expect(all.globalOptions[0]).toMatchObject({ flag: "--region", configKey: "region" });
    expect(
      [at("tail"), at("doctor"), at("ship")].map(({ effect, stream, builtin }) => [effect, stream, builtin]),
    ).toEqual([
      ["read", true, undefined],
      [undefined, undefined, true],
      [undefined, undefined, undefined],
    ]);
    expect((await json(box, "help tool")).options[0]).toMatchObject({ name: "label", conflicts: ["count"] });
    expect(at("ship").exactlyOne).toEqual([["image", "file"]]);
    expect(at("show").options).toContainEqual({
      name: "yes",
      type: "boolean",
      flag: "--yes",
      short: "-y",
      aliases: ["--force"],
    });
    const seed = await box.json(["help", "--json", "db", "seed"]);
    expect(seed).toMatchObject(at("db").commands.find((each) => each.command === "db seed"));
    expect(seed.sharedOptions[0]).toMatchObject({ name: "url", default: "local", configKey: "db.url" });
    const wrong = await run(box, "help --json db sed");
    expect([wrong.code, JSON.parse(wrong.stdout).error.hint]).toEqual([2, 'Did you mean "seed"?']);
  });

  test("a service is made once, and invoke applies defaults, variables, config and checks, but no hooks", async ({
    box,
  }) => {
    box.write({ "acme.config.json": { db: { url: "shared", seed: { rows: 4 } } } });
    const { stdout, stderr } = await run(box, "use --region us --json", { SHOW_HOOKS: "1" });
    expect(JSON.parse(stdout)).toEqual([
      { region: "us" },
      { region: "us" },
      { url: "shared", rows: 4, dryRun: false, region: "us" },
    ]);
    expect(stderr).toBe("before use\nthe password is hunter2\napi made\napi closed\n");
    expect(box.logRecords().map(({ message }) => message)).toContain("the password is ***");
    expect((await json(box, "use", { ACME_ROWS: "7" }))[2].rows).toBe(7);
    expect((await json(box, "use 8", { ACME_ROWS: "7" }))[2].rows).toBe(8);
    expect(await run(box, "use 1.5")).toMatchObject(usage('"1.5" for --rows: expected an integer'));
    expect((await run(box, "ship --file a")).stderr).toBe("");
  });

  test.skipIf(launch.lean)(
    "a plugin's command gets the host's services, its group's options and its own settings",
    async ({ box }) => {
      const definition = `{ options: { depth: { type: "integer", config: "user" } },
      run: async ({ services, options }) => [await services.api, options.url, options.depth], print() {} }`;
      const bootline = { host: "acme", commands: { "db dump": { module: "./dump.js" } } };
      const folder = box.write(
        { "package.json": { name: "p", type: "module", bootline }, "dump.js": command(definition) },
        "plugin",
      );
      await succeed(box.run(["plugins", "link", box.guest(folder)]));
      await succeed(run(box, "config set db.dump.depth 3"));
      expect(await json(box, "db -u x dump")).toEqual([{ region: "eu" }, "x", 3]);
      expect((await run(box, "ship --file a")).stderr).toBe("");
    },
  );

  test.skipIf(launch.windows)("a run is interactive only on a terminal, with no --json and no CI", async ({ box }) => {
    const screen = async (env, ...words) =>
      (await box.terminal(commandFor(launch, ["show", ...words]), { env })).screen;
    expect(await screen({ CI: "false" })).toContain("interactive: true");
    expect(await screen({ CI: "1" })).toContain("interactive: false");
    expect(await screen({}, "--json")).toContain('"interactive": false');
    expect((await run(box, "show")).stdout).toContain("interactive: false");
  });

  test("a stream gives a line for each item, and its failure as the last", async ({ box }) => {
    const ended = "aside\nended\ncleaned\n";
    expect(await run(box, "tail two --json")).toEqual({ stdout: '{"n":"1"}\nnull\n', stderr: ended, code: 0 });
    expect(await run(box, "tail empty --json")).toMatchObject({ stdout: "", code: 0 });
    expect(await run(box, "tail fail --json")).toMatchObject({
      stdout: '{"n":"1"}\n{"error":{"message":"broke","code":"internal"}}\n',
      code: 1,
    });
    expect((await run(box, "tail --json")).stdout).toMatch(/^\{"error":.*\}\n$/);
    expect((await run(box, "tail two")).stdout).toBe("first\naside\nundefined\n");
  });

  test.skipIf(launch.windows).for([[], ["--json"]])(
    "a reader that leaves, or Ctrl-C, ends a generator that never waits (%s)",
    async (flags, { box }) => {
      const { stderr, code } = await box.shell(`"$@" tail busy ${flags} | head -n 3`);
      expect([stderr.replace("aside\n", ""), code]).toEqual(["ended\ncleaned\n", 0]);
      const running = box.start(["tail", "busy", ...flags]);
      await new Promise((resolve) => running.child.stdout.once("data", resolve));
      running.child.kill("SIGINT");
      const result = await running.done;
      expect([result.stderr.replace("aside\n", ""), result.code]).toEqual(["ended\ncleaned\n", 130]);
      if (flags.length > 0)
        expect(result.stdout.slice(-80)).toMatch(
          /\n\{"error":\{"message":"interrupted by SIGINT","code":"interrupted"\}\}\n$/,
        );
    },
  );

  test.skipIf(launch.windows)(
    "an item goes out as it comes, and a generator that is stuck does not hold up the end",
    async ({ box }) => {
      const running = box.start(["tail", "stuck", "--json"]);
      await new Promise((resolve) => running.child.stdout.once("data", resolve));
      // Until then the generator stands at its yield, where it can still be ended.
      await running.until("aside");
      running.child.kill("SIGTERM");
      expect(await running.done).toMatchObject({ stderr: "aside\ncleaned\n", code: 143 });
    },
  );

  test.runIf(launch.target && !launch.small)("the fast path and the full path agree", async ({ box }) => {
    const some = fc.array(
      fc.constantFrom(
        "-h",
        "--help",
        "--url",
        "-u",
        "-qh",
        "--way",
        "--mode=-h",
        "-p",
        "-ph",
        "--force",
        "--set",
        "-v",
        "x",
        "--",
        "--json",
      ),
      { maxLength: 2 },
    );
    const lines = fc.oneof(
      fc.tuple(fc.constantFrom(["db"], ["help", "db"]), some, fc.constantFrom([], ["seed"]), some),
      fc.tuple(fc.constant(["show"]), some, some),
    );
    const agree = fc.asyncProperty(lines, async (parts) => {
      const [fast, full] = await Promise.all(
        [{}, { ACME_NO_FAST_PATH: "1" }].map((env) => box.run(parts.flat(), { env })),
      );
      expect(fast).toEqual(full);
    });
    await fc.assert(agree, { seed: 7, numRuns: launch.name === "bun binary" ? 120 : 10 });
  });
});
