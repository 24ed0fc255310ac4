import {
  chmodSync,
  chownSync,
  existsSync,
  lstatSync,
  readdirSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect } from "vitest";
import { buildApp, command, writeApp } from "../../support/app.js";
import { Box, test } from "../../support/box.js";
import { program, runtimes } from "../../support/machine.js";
import { pluginFiles, printing } from "../../support/plugin.js";
import { succeed } from "../../support/process.js";

const USER = 54321;
const isRoot = process.geteuid?.() === 0;
const SHOW = `import { execFileSync, spawn } from "node:child_process"; import { readFileSync } from "node:fs"; import { join } from "node:path";
const at = (name) => join(import.meta.dirname, "../../data", name);
${command(`{ raw: true, run({ rest: [name, wait] }) {
  console.log(name === "tool" ? execFileSync(at("tool"), { encoding: "utf8" }).trim() : readFileSync(at(name), "utf8"));
  if (wait === "detach") {
    const child = spawn(process.execPath, ["-e", "setTimeout(() => {}, 60_000)"], { detached: true, stdio: "ignore" });
    console.log(child.pid);
    child.unref();
  } else if (wait) setInterval(() => {}, 1000);
} }`)}`;
const data = (count, word) =>
  Object.fromEntries(Array.from({ length: count }, (_, id) => [`data/${1000 + id}.txt`, `${word} ${id}`]));

describe.runIf(process.platform === "linux")("the cache of unpacked files", () => {
  const built = new Box();
  const binaries = {};
  beforeAll(async () => {
    const files = {
      "src/commands/show.ts": SHOW,
      "src/cli.ts": 'export default { builtins: ["plugins"] };',
      "data/tool": "#!/bin/sh\necho ran",
    };
    writeApp(built, { ...files, ...data(300, "file") });
    for (const [at, [file]] of (await buildApp(built, runtimes)).entries()) binaries[runtimes[at]] = file;
    built.write(data(900, "later"));
    await succeed(built.bootline(["build", "--out", built.path("later")]));
    binaries.later = built.path("later", readdirSync(built.path("later"))[0], "acme");
    for (const folder of [built.root, dirname(built.root)]) chmodSync(folder, 0o755);
  });
  afterAll(() => built.remove());

  const copiesIn = (folder) => readdirSync(folder).filter((name) => !name.endsWith(".use"));
  const cacheOf = (box) => join(box.state, "cache/unpacked");
  const withoutHome = (box) => ({ ACME_HOME: "/dev/null/acme", TMPDIR: box.folder("tmp") });
  const temporaryCache = (box) => box.path("tmp", `bootline-${process.geteuid()}`, "acme");
  const age = (folder, days) => {
    const then = new Date(Date.now() - days * 86_400_000);
    for (const name of readdirSync(folder, { recursive: true })) utimesSync(join(folder, name), then, then);
  };

  describe.for(runtimes)("%s", (runtime) => {
    const show = (box, name, env) => box.exec(binaries[runtime], ["show", name], { env });
    const unpacked = async (box) => {
      await succeed(show(box, "1000.txt"));
      return join(cacheOf(box), copiesIn(cacheOf(box))[0], "data");
    };

    test("an emptied folder is filled again in the same run", async ({ box }) => {
      const folder = await unpacked(box);
      for (const name of readdirSync(folder)) rmSync(join(folder, name));
      expect(await show(box, "1299.txt")).toEqual({ stdout: "file 299\n", stderr: "", code: 0 });
    });

    test("one deleted file comes back after the failure, which says so", async ({ box }) => {
      rmSync(join(await unpacked(box), "1299.txt"));
      expect(await show(box, "1299.txt")).toMatchObject({
        stderr: expect.stringContaining("They are restored now"),
        code: 1,
      });
      expect((await show(box, "1299.txt")).stdout).toBe("file 299\n");
    });

    test("a change that fails nothing, and keeps the size, misleads only one run", async ({ box }) => {
      writeFileSync(join(await unpacked(box), "1299.txt"), "file 000");
      expect(await show(box, "1299.txt")).toMatchObject({ stderr: expect.stringContaining("were damaged"), code: 0 });
      expect((await show(box, "1299.txt")).stdout).toBe("file 299\n");
    });

    test("a temporary copy is private, and reused after a kill", async ({ box }) => {
      const { child, until, done } = box.spawn(binaries[runtime], ["show", "1000.txt", "wait"], {
        env: withoutHome(box),
      });
      await until("file 0");
      child.kill("SIGKILL");
      await done;
      const [copy] = copiesIn(temporaryCache(box));
      const { ino } = lstatSync(join(temporaryCache(box), copy, "data/1000.txt"));
      await succeed(show(box, "1000.txt", withoutHome(box)));
      expect(lstatSync(join(temporaryCache(box), copy, "data/1000.txt")).ino).toBe(ino);
      expect(lstatSync(dirname(temporaryCache(box))).mode & 0o777).toBe(0o700);
    });

    test("a temporary folder that somebody else prepared is not used", async ({ box }) => {
      const env = withoutHome(box);
      symlinkSync(box.folder("planted"), dirname(temporaryCache(box)));
      expect((await show(box, "1000.txt", env)).stdout).toBe("file 0\n");
      expect([readdirSync(box.path("planted")), readdirSync(box.path("tmp")).length]).toEqual([[], 1]);
    });

    test.runIf(isRoot && program("unshare")).for(["noexec", "ro"])(
      "a home that is mounted %s is passed over",
      async (option, { box }) => {
        const line = `mount -t tmpfs -o ${option} none "$HOME" && "$0" show tool`;
        const result = await box.exec("unshare", ["--mount", "sh", "-c", line, binaries[runtime]], {
          env: { TMPDIR: box.folder("tmp") },
        });
        expect(result).toEqual({ stdout: "ran\n", stderr: "", code: 0 });
        expect(copiesIn(temporaryCache(box))).toHaveLength(1);
      },
    );

    test.runIf(isRoot)("a run under sudo leaves nothing of root's in the user's home", async ({ box }) => {
      chmodSync(box.root, 0o755);
      chownSync(box.home, USER, USER);
      const env = { ACME_HOME: undefined, ACME_LOG: "all", TMPDIR: box.folder("tmp") };
      chmodSync(env.TMPDIR, 0o1777);
      const plugin = box.write(pluginFiles("extra", { extra: printing("extra") }), "plugin");
      for (const words of [
        ["show", "tool"],
        ["plugins", "link", plugin],
        ["__install", "--no-modify-path"],
      ])
        await succeed(box.exec(binaries[runtime], words, { env }));
      const names = readdirSync(box.home, { recursive: true });
      expect(names).toContain(".local/state/acme/logs/current.jsonl");
      expect(names.filter((name) => lstatSync(join(box.home, name)).uid !== USER)).toEqual([]);
    });

    test.runIf(isRoot)("a cache that is root's is passed over", async ({ box }) => {
      await unpacked(box);
      chmodSync(box.root, 0o755);
      chmodSync(box.folder("tmp"), 0o1777);
      const options = { uid: USER, gid: USER, env: { TMPDIR: box.path("tmp") } };
      expect(await box.exec(binaries[runtime], ["show", "tool"], options)).toEqual({
        stdout: "ran\n",
        stderr: "",
        code: 0,
      });
      expect(existsSync(box.path("tmp", `bootline-${USER}/acme`))).toBe(true);
    });
  });

  test("a copy stays for a detached child that outlives the run", async ({ box, onTestFinished }) => {
    const env = withoutHome(box);
    const { stdout } = await succeed(box.exec(binaries.bun, ["show", "1000.txt", "detach"], { env }));
    onTestFinished(() => void process.kill(Number(stdout.split("\n")[1])));
    await succeed(box.exec(binaries.later, ["show", "1000.txt"], { env }));
    expect(copiesIn(temporaryCache(box))).toHaveLength(2);
  });

  test.for([
    ["the cache", () => ({}), cacheOf],
    ["a temporary folder", withoutHome, temporaryCache],
  ])("an old copy in %s goes, but not while a process uses it", async ([, variables, folderOf], { box }) => {
    const env = variables(box);
    const { child, until, done } = box.spawn(binaries.bun, ["show", "1000.txt", "wait"], { env });
    await until("file 0");
    const later = async () => {
      age(folderOf(box), 40);
      await succeed(box.exec(binaries.later, ["show", "1000.txt"], { env }));
      return copiesIn(folderOf(box)).length;
    };
    expect(await later()).toBe(2);
    child.kill("SIGKILL");
    await done;
    expect(await later()).toBe(1);
  });
});
