// Each case is an npm CLI that does real work. What `node <bin>` does is the right answer: its output, its exit code and
// the files that it writes. A Bun binary must give it wherever plain Bun does. CORPUS_QUICK takes a few of the hardest.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, realpathSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, test } from "vitest";
import { Box } from "../support/box.js";
import { bun, exe, platform, runtimes } from "../support/machine.js";
import { succeed } from "../support/process.js";
import { installTools, readCases } from "./cases.js";

const QUICK = ["http-server", "mocha", "nodemon", "npm", "pnpm", "tsx", "typescript", "vitest"];
const cases = readCases("clis").filter(({ name }) => !process.env.CORPUS_QUICK || QUICK.includes(name));

// No network, and no process left behind, where the system allows it.
const SANDBOX = ["unshare", "--pid", "--fork", "--net", "--mount-proc", "--kill-child", "sh", "-c", '"$@"; exit', "sh"];
const sandbox = spawnSync(SANDBOX[0], [...SANDBOX.slice(1), "true"]).status === 0 ? SANDBOX : [];

let tools;
beforeAll(async () => {
  tools = await installTools("clis");
});

test.concurrent.for(cases)(
  "$name",
  { timeout: 1_200_000 },
  async ({ main, dependencies }, { expect, onTestFinished, annotate }) => {
    const { files = {}, runs, bin, ignore = /$^/g, isUnordered, beatsBun } = (await import(main)).default;
    const box = Object.assign(new Box(), { limit: 900_000 });
    onTestFinished(() => box.remove());
    box.write({ "package.json": { dependencies } });
    await tools.install.npm(box);
    const folder = realpathSync(join(box.cwd, "node_modules", Object.keys(dependencies)[0]));
    const json = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    if (bin) box.write({ "package.json": { ...json, bootline: { bin } } }, folder.slice(box.root.length));
    const bins = typeof json.bin === "string" ? { [json.name.split("/").at(-1)]: json.bin } : json.bin;
    const name = [bin, json.name.split("/").at(-1), ...Object.keys(bins)].find((each) => bins[each]);

    // Always in the same folders, so that the paths in the output are the same.
    const observe = async (command) => {
      for (const each of ["run", "run-home"]) rmSync(box.path(each), { recursive: true, force: true });
      const cwd = box.write(files, "run/project");
      box.folder("run/project");
      const env = {
        ...tools.env,
        HOME: box.folder("run-home"),
        TMPDIR: box.folder("run/tmp"),
        NO_COLOR: "1",
        npm_config_update_notifier: "false",
      };
      const results = [];
      for (const line of runs) {
        const [file, ...words] = [...sandbox, ...command, ...line.split(" ")];
        const { stdout, stderr, code } = await box.exec(file, words, { cwd, env, limit: 120_000 });
        const text = stdout.replace(ignore, "").replace(/\S*\/node_modules\//g, "node_modules/");
        results.push({
          line,
          code,
          stdout: isUnordered
            ? text
                .replace(/ok \d+/g, "ok")
                .split("\n")
                .sort()
            : text,
          explains: code === 0 || stdout + stderr !== "",
        });
        if (process.env.CORPUS_NOTES)
          console.log(command.at(-1), line, code, stdout.slice(0, 400), stderr.slice(0, 600));
      }
      const written = readdirSync(cwd, { recursive: true }).filter(
        (path) => !path.includes("node_modules") && statSync(join(cwd, path)).isFile(),
      );
      return {
        results,
        files: Object.fromEntries(written.map((path) => [path, readFileSync(join(cwd, path), "utf8")])),
      };
    };

    const script = join(folder, bins[name]);
    const expected = await observe([tools.node, script]);
    const didWork =
      expected.results.some(({ stdout }) => stdout.length > 0) ||
      JSON.stringify(expected.files) !== JSON.stringify(files);
    expect(didWork && expected.results.every(({ code }) => code < 128)).toBe(true);
    const bunMatches =
      beatsBun || JSON.stringify(await observe([bun, "--no-install", script])) === JSON.stringify(expected);

    const targets = runtimes.flatMap((runtime) => ["-t", `${runtime}-${platform}`]);
    await succeed(box.bootline(["build", folder, "--out", box.path("out"), ...targets]));
    rmSync(box.cwd, { recursive: true });
    for (const runtime of runtimes) {
      const seen = await observe([box.path("out", `${runtime}-${platform}`, name + exe)]);
      if (runtime === "node" || bunMatches) expect.soft(seen, runtime).toEqual(expected);
      else
        await annotate(
          `plain Bun differs from Node; the Bun binary ${JSON.stringify(seen) === JSON.stringify(expected) ? "does not" : "does too"}`,
        );
    }
  },
);
