// An existing CLI, from its release to its uninstall.
import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect } from "vitest";
import { buildApp } from "../../support/app.js";
import { test } from "../../support/box.js";
import { isWindows, platform, program, runtimes } from "../../support/machine.js";
import { succeed } from "../../support/process.js";
import { installed } from "../../support/same-as-source.js";
import { serve } from "../../support/server.js";

// As yargs does it: the name comes from argv, and is bare if the shell found the command beside Node.
const MAIN = `const { basename, dirname } = require("path");
const name = process.env._ === process.argv[1] ? process.argv[1].replace(dirname(process.execPath) + "/", "") : process.argv[1];
if (process.argv[2] === "completion") console.log(process.env.SHELL.endsWith("zsh") ? "compdef _f " + name : "complete -F _f " + name);
else console.log(basename(process.argv[1]), require("./package.json").version, require.main === module, ...process.argv.slice(2));`;

function write(box, version, others, bootline = {}) {
  const bin = Object.fromEntries(["demo", ...others].map((name) => [name, "cli.js"]));
  box.write({ "package.json": { private: true, workspaces: ["cli"] }, "LICENSE.md": "Ours" });
  const json = { name: "demo", version, bin, files: ["cli.js"], directories: { man: "man" }, bootline };
  return box.write({ "package.json": json, "cli.js": MAIN, "man/demo.1": version, "man/demorc.5": "rc" }, "cwd/cli");
}

describe.skipIf(isWindows)("an existing CLI", () => {
  test("knows the name of each of its commands, on every runtime", async ({ box }) => {
    const folder = write(box, "1.0.0", ["other"]);
    for (const [at, command] of (await buildApp(box, [...runtimes, "js"], { name: "demo", folder })).entries()) {
      const [file, ...words] = command;
      expect((await box.exec(file, [...words, "a"])).stdout).toBe("demo 1.0.0 true a\n");
      const link = join(box.folder(`links-${at}`), "other");
      symlinkSync(words[0]?.replace("demo.js", "as-other.cjs") ?? file, link);
      expect((await box.exec(link, ["__install"])).stdout).toBe("other 1.0.0 true __install\n");
      expect((await box.exec(file, [...words, "__as", "other", "b"])).stdout).toBe("other 1.0.0 true b\n");
    }
  });

  test("that compares argv with its own path still runs", async ({ box }) => {
    const code = 'if (process.argv[1] === __filename) console.log("ran");';
    box.write({ "package.json": { name: "demo", bin: "cli.js" }, "cli.js": code });
    const [[binary]] = await buildApp(box, ["bun"], { name: "demo" });
    expect((await box.exec(binary)).stdout).toBe("ran\n");
  });

  test("has no dev dependency, and neither has the source that verify runs", async ({ box }) => {
    const tryBoth =
      'module.exports = ["compiler", "hoisted"].map(() => 0); try { module.exports[0] = require("compiler"); } catch {} module.exports[1] = require("hoisted");';
    const commonJs = { type: "commonjs" };
    box.write({
      "package.json": {
        name: "demo",
        bin: "cli.js",
        dependencies: { frame: "1", hoisted: "1" },
        devDependencies: { compiler: "1" },
      },
      "cli.js": 'console.log(require("frame").join());',
      ...installed(
        "frame",
        { "index.js": tryBoth },
        { ...commonJs, peerDependencies: { compiler: "1" }, peerDependenciesMeta: { compiler: { optional: true } } },
      ),
      ...installed("compiler", { "index.js": "module.exports = 1;" }, commonJs),
      ...installed("hoisted", { "index.js": "module.exports = 2;" }, commonJs),
    });
    const { stdout, stderr } = await succeed(box.bootline(["verify", "-t", `bun-${platform}`, "--json", "--"]));
    expect([JSON.parse(stdout).cases[0].targets[0].stdout, stderr.includes("warning")]).toEqual(["0,2\n", false]);
  });

  test("is installed, announced, updated, rolled back and removed with all its names, pages and completion", async ({
    box,
  }) => {
    const { url } = await serve(box.path("out/release"));
    const settings = { updateCommand: "upgrade", notify: true, completion: ["completion"] };
    const release = (version, others) =>
      succeed(
        box.bootline([
          "release",
          write(box, version, others, settings),
          "-t",
          `bun-${platform}`,
          "--url",
          url,
          "--out",
          box.path("out"),
        ]),
      );
    const [bin, share] = ["bin", "share"].map((name) => join(box.home, ".local", name));
    const env = { SHELL: "/bin/bash", PATH: `${bin}:${process.env.PATH}` };
    const run = (name, ...args) => succeed(box.exec(join(bin, name), args, { env }));
    const state = () => [
      readdirSync(bin).filter((name) => name[0] !== "."),
      readFileSync(join(share, "man/man1/demo.1"), "utf8"),
    ];

    await release("1.0.0", ["both", "old", "taken"]);
    const listed = (await box.exec("tar", ["tf", box.path(`out/release/download/v1.0.0/demo-bun-${platform}.tar.gz`)]))
      .stdout;
    expect(listed.split("\n")).toEqual(expect.arrayContaining(["both", "LICENSE.md", "man/demorc.5"]));
    const formula = readFileSync(box.path("out/release/homebrew/demo.rb"), "utf8");
    expect(formula).toMatch(
      /bin.install_symlink "demo" => "both"[\s\S]*man5.install[\s\S]*"completion", shells: \[:zsh\]/,
    );
    expect(formula).not.toContain("fish");
    if (program("ruby")) await succeed(box.exec("ruby", ["-c", box.path("out/release/homebrew/demo.rb")]));

    box.write({ taken: "somebody's" }, "home/.local/bin");
    const install = await succeed(box.exec("sh", [box.path("out/release/latest/download/install.sh")], { env }));
    expect(install.stdout).toMatch(/, with both, old\n[\s\S]*To update, run: demo upgrade\n/);
    expect(install.stderr).toContain("taken was not installed: another program has that name");
    expect(readFileSync(join(share, "bash-completion/completions/demo"), "utf8")).toBe("complete -F _f demo\n");
    expect(existsSync(join(share, "man/man5/demorc.5"))).toBe(true);

    await release("2.0.0", ["both", "new"]);
    await run("demo", "__check");
    const { screen } = await box.terminal([join(bin, "demo")], { env });
    expect(screen).toMatch(/^demo 1.0.0 .*\n.*demo 2.0.0 is available; this is 1.0.0. Run: demo upgrade/);
    expect((await run("demo")).stderr).toBe("");

    await run("demo", "upgrade");
    expect([...state(), (await run("new")).stdout]).toEqual([
      ["both", "demo", "new", "taken"],
      "2.0.0",
      "new 2.0.0 true\n",
    ]);
    await run("demo", "upgrade", "--rollback");
    expect([...state(), (await run("both")).stdout]).toEqual([
      ["both", "demo", "old", "taken"],
      "1.0.0",
      "both 1.0.0 true\n",
    ]);
    await run("demo", "__uninstall");
    expect([readdirSync(bin), existsSync(share)]).toEqual([["taken"], false]);
  });

  test("whose completion prints no script is not released", async ({ box }) => {
    const folder = write(box, "1.0.0", [], { completion: ["nothing"] });
    const { stderr, code } = await box.bootline(["release", folder, "-t", `bun-${platform}`]);
    expect([stderr, code]).toEqual([expect.stringContaining('"demo nothing" prints no script'), 1]);
  });

  test("that takes a plugin from its user's project passes the smoke test without one", async ({ box }) => {
    const code = 'require(require.resolve("plugin", { paths: [process.cwd()] })).run();';
    box.write({ "package.json": { name: "demo", bin: "cli.js" }, "cli.js": code });
    expect((await box.bootline(["build", "-t", "js"])).code).toBe(0);
    box.write({ "cli.js": 'require("plugin");' });
    expect((await box.bootline(["build", "-t", "js"])).stderr).toContain("the smoke test failed");
  });
});
