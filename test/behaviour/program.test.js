import { copyFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { inEachLaunch } from "../support/box.js";

inEachLaunch(
  (test, launch) => {
    // Once the words have arrived, a shim has no more part in it.
    const parsing = test.skipIf(launch.shim);

    test("reports how it was launched", async ({ box }) => {
      expect(await box.run(["act", "runtime"])).toEqual({ stdout: `${launch.kind}\n`, stderr: "", code: 0 });
    });

    test("words that look like a runtime or the app arrive untouched", async ({ box }) => {
      const words = ["node.exe", "debug node.exe", "acme.exe", "bun", "node"];
      expect((await box.json(["say", ...words])).words).toEqual(words);
    });

    test("empty words, negative numbers, spaces and non-ASCII arrive as typed", async ({ box }) => {
      // cmd.exe has its own ideas about quotes.
      const words = [
        "",
        "-5",
        "a  b",
        "héllo 世界",
        "-",
        "*",
        ...(launch.shim ? [] : ['say "hi"', "it's", "c:\\dir\\"]),
      ];
      expect(await box.json(["say", ...words, "--name=", "--offset", "-1.5"])).toMatchObject({
        words,
        name: "",
        offset: -1.5,
      });
    });

    test("a flag alias counts only in the command's place", async ({ box }) => {
      expect((await box.run(["--ls"])).stdout).toBe("listed\n");
      expect((await box.run(["--update", "--help"])).stdout).toContain("--rollback");
      expect(await box.json(["say", "k", "--", "--update"])).toMatchObject({
        words: ["k", "--update"],
        rest: ["--update"],
      });
    });

    test("a command's own option wins over a built-in flag after the command's word", async ({ box }) => {
      const result = await box.json(["add", "pkg", "--version", "2.0.0", "--profile", "a/b", "-h", "example"]);
      expect(result).toMatchObject({ version: "2.0.0", profile: "a/b", host: "example", config: box.guest(box.state) });
    });

    test("global options work before and after the command", async ({ box }) => {
      expect((await box.json(["--region", "us", "say"])).region).toBe("us");
      expect((await box.json(["say", "--region=ap"], { env: { ACME_REGION: "us" } })).region).toBe("ap");
    });

    parsing.for([
      [["gret"], '"greet"'],
      [["gret", "--help"], '"greet"'],
      [["greet", "x", "--lod"], '"--loud"'],
      [["db", "sed"], '"seed"'],
      [["greet", "x", "--mood", "clam"], '"calm"'],
    ])("%j is a usage error with a suggestion", async ([words, suggestion], { box }) => {
      const stderr = expect.stringContaining(`Did you mean ${suggestion}?`);
      expect(await box.run(words)).toEqual({ stdout: "", stderr, code: 2 });
    });

    parsing.for([
      [["greet", "x", "--count", "abc"], {}, '"abc" for --count: expected an integer'],
      [["greet", "x", "--count", "1.5"], {}, '"1.5" for --count'],
      [["greet", "x"], { ACME_COUNT: "abc" }, '"abc" for --count (from ACME_COUNT)'],
      [["greet"], {}, "missing required argument <name>"],
      [["greet", "x", "y"], {}, 'unexpected argument "y"'],
      [["greet", "x", "-c"], {}, "--count needs a value"],
      [["values", "--dry-run", "--force"], {}, "--dry-run cannot be used with --force"],
      [["values", "--pairs", "3"], {}, '"3" for --pairs: it is odd'],
    ])("%j with %j names the cause", async ([words, env, message], { box }) => {
      expect(await box.run(words, { env })).toEqual({ stdout: "", stderr: expect.stringContaining(message), code: 2 });
    });

    test("a bad value names the file that it came from", async ({ box }) => {
      box.write({ ".env": "ACME_COUNT=abc\n" });
      expect((await box.run(["greet", "x"])).stderr).toContain(
        `ACME_COUNT, set in ${box.guest(join(box.cwd, ".env"))}`,
      );
    });

    parsing("a boolean's variable is read as a boolean", async ({ box }) => {
      for (const [ACME_LOUD, loud] of Object.entries({ false: false, 0: false, no: false, OFF: false, Yes: true })) {
        expect((await box.json(["greet", "x", "--json"], { env: { ACME_LOUD } })).loud).toBe(loud);
      }
    });

    test("values are converted, collected, negated and refined", async ({ box }) => {
      const words = [
        "--tag",
        "a",
        "--tag=b",
        "--dry-run",
        "--no-cache",
        "--out",
        "x",
        "--site",
        "https://a.test/b",
        "--pairs",
        "4",
      ];
      expect(await box.json(["values", ...words], { env: { ACME_FORCE: "1", ACME_TAGS: "c" } })).toEqual({
        region: "eu",
        tag: ["a", "b"],
        dryRun: true,
        force: false,
        cache: false,
        out: box.guest(join(box.cwd, "x")),
        site: "a.test",
        pairs: 2,
      });
    });

    test("a raw command gets every word", async ({ box }) => {
      const words = ["--help", "-x", "--", "--json", "--dotenv", "missing"];
      expect(await box.json(["exec", ...words])).toEqual(words);
    });

    parsing("a Commander command parses, helps and fails by itself", async ({ box }) => {
      expect(await box.json(["legacy", "split", "a:b", "-s", ":"])).toEqual({
        parts: ["a", "b"],
        options: { separator: ":" },
      });
      expect((await box.run(["help", "legacy", "split"])).stdout).toContain(
        "Usage: acme legacy split [options] <text>",
      );
      expect(await box.run(["legacy", "split"])).toMatchObject({
        stderr: "error: missing required argument 'text'\n",
        code: 2,
      });
    });

    test("hooks go around a command, by whichever name it is called", async ({ box }) => {
      expect((await box.run(["ls"], { env: { SHOW_HOOKS: "1" } })).stdout).toBe("before list\nlisted\nafter list\n");
    });

    test.skipIf(launch.windows)("runs through a symlink", async ({ box }) => {
      symlinkSync(launch.file, box.path("link"));
      const [file, ...args] = [
        ...launch.emulator,
        ...launch.command.map((word) => (word === launch.file ? box.path("link") : word)),
      ];
      expect((await box.exec(file, [...args, "ls"])).stdout).toBe("listed\n");
    });

    test.runIf(launch.target)("runs when it is renamed, even to node", async ({ box }) => {
      const binary = box.path(launch.windows ? "node.exe" : "node");
      copyFileSync(launch.file, binary);
      expect((await box.json(["say", "node.exe", "x"], { binary })).words).toEqual(["node.exe", "x"]);
    });

    test("spawnSelf adds no word, even from a child of a child", async ({ box }) => {
      expect(await box.json(["self", "3", "--", "exec", "a b", "", "--", "-x"])).toEqual(["a b", "", "--", "-x"]);
    });
  },
  (launch) => !launch.qemu,
);

inEachLaunch(
  (test, launch) => {
    test.for([
      ["the link that was run leads to the new one", "ln -sfn new/acme acme", "new\n"],
      ["nothing is left of it", "rm acme", "1.2.3\n"],
    ])("spawnSelf survives an upgrade that moves the binary, when %s", async ([, upgrade, stdout], { box, skip }) => {
      skip(stdout !== "new\n" && process.platform !== "linux");
      box.write({ "new/acme": "#!/bin/sh\necho new" });
      copyFileSync(launch.file, join(box.folder("cwd/old"), "acme"));
      symlinkSync("old/acme", join(box.cwd, "acme"));
      const env = { PATH: `${box.cwd}:${box.env.PATH}`, BEFORE_SELF: `${upgrade}; rm -r old` };
      expect(await box.exec("sh", ["-c", "acme self 1 -- --version"], { env })).toEqual({
        stdout,
        stderr: "",
        code: 0,
      });
    });
  },
  (launch) => launch.target && !launch.windows && !launch.qemu,
);
