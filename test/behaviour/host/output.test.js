import { existsSync } from "node:fs";
import { expect } from "vitest";
import { inEachLaunch, onEveryCpu } from "../../support/box.js";

inEachLaunch((test, launch) => {
  const posix = test.skipIf(launch.windows);

  test.for([
    ["return", 0],
    ["throw", 1],
    ["exit", 3],
  ])("5 MiB reach a slow reader before a %s", async ([ending, code], { box }) => {
    const slow = `{ "$@" act flood-${ending} 2>/dev/null; echo $? >&2; } | { sleep 0.3; cat; }`;
    const result = await (launch.windows ? box.run(["act", `flood-${ending}`]) : box.shell(slow));
    expect(result.stdout.length).toBe(5 * 2 ** 20);
    expect(launch.windows ? result.code : Number(result.stderr)).toBe(code);
  });

  posix.for([
    ["endless", "0\n"],
    ["endless-stream", "0\n"],
    ["endless-stderr 2>&1", "0\n"],
    ["endless-failed", "4\n"],
  ])("a reader that leaves ends %s quietly", async ([scene, stderr], { box }) => {
    expect(await box.shell(`{ "$@" act ${scene}; echo $? >&2; } | head -n 1`)).toMatchObject({ stdout: "y\n", stderr });
  });

  posix("cleanups run when the reader leaves", async ({ box }) => {
    expect((await box.shell('{ "$@" act endless-cleanup; echo $? >&2; } | head -n 1')).stderr).toBe("cleaned\n0\n");
  });

  posix.runIf(existsSync("/dev/full")).for(["ls", "--version", "--help", "greet x --json"])(
    "%s to a full disk fails with the cause",
    async (words, { box }) => {
      const stderr = "error: cannot write to stdout: no space left on device\n";
      expect(await box.shell(`"$@" ${words} >/dev/full`)).toMatchObject({ stderr, code: 1 });
    },
  );

  // A Node that shares the pipe makes it non-blocking.
  posix("a line is not lost to a pipe that is full already and does not block", async ({ box }) => {
    const fill = `${process.execPath} -e 'process.stdout; for (;;) try { fs.writeSync(1, "x".repeat(4096)) } catch { process.kill(process.pid, 9) }'`;
    const { stdout } = await box.shell(`{ ${fill}; "$@" ls; "$@" --version; } | { sleep 1; tr -d x; }`);
    expect(stdout).toBe("listed\n1.2.3\n");
  });

  posix("output to a file keeps its place among other programs' output", async ({ box }) => {
    const line = '{ echo a; "$@" --version; echo b; "$@" ls; echo c; } >out; "$@" --version >>out; cat out';
    expect((await box.shell(line)).stdout).toBe("a\n1.2.3\nb\nlisted\nc\n1.2.3\n");
  });

  test("the console prints as the runtime's own does", async ({ box }) => {
    expect(await box.run(["act", "formats"])).toEqual({
      stdout: "two is 2 [ 1, 2 ]\ngroup\n  inside\n",
      stderr: "warned\n",
      code: 0,
    });
  });

  test("stdin reaches the command", async ({ box }) => {
    expect((await box.run(["act", "cat"], { stdin: "piped é\n" })).stdout).toBe("piped é\n");
  });

  test("with --json, stdout is one document whatever is printed", async ({ box }) => {
    const { stdout, stderr } = await box.run(["act", "noisy", "--json"], { env: { SHOW_HOOKS: "1" } });
    expect(JSON.parse(stdout)).toEqual({ big: "1", ok: true });
    expect(stderr).toMatch(/^before act\nlog\nwrite\n┌[\s\S]*warning: careful\nafter act\n$/);
  });

  test("with --json, what a child or a descriptor writes goes to stderr too", async ({ box }) => {
    const { stdout, stderr } = await box.run(["act", "past-console", "--json"]);
    expect([JSON.parse(stdout), stderr.replaceAll("\r", "")]).toEqual([{ ok: true }, "by number\nchild\nchild\n"]);
  });

  test.for([
    [["act", "expected"], "no such thing", 5],
    [["act", "rejection"], "nobody awaits this", 1],
    [["act", "flood-exit"], "exited with code 3", 3],
    [["greet"], "missing required argument <name>", 2],
  ])("with --json, %j gives an error document", async ([words, message, code], { box }) => {
    const result = await box.run([...words, "--json"]);
    expect([JSON.parse(result.stdout).error.message, result.code]).toEqual([message, code]);
  });
}, onEveryCpu);
