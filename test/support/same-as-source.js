import { rmSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { writeApp } from "./app.js";
import { Box } from "./box.js";
import { exe, platform, runtimes } from "./machine.js";
import { succeed } from "./process.js";

/** The files of a package in node_modules. It is an ES module unless `json` says otherwise. */
export function installed(name, files, json = {}, folder = `node_modules/${name}`) {
  const all = { "package.json": { name, version: "1.0.0", type: "module", main: "index.js", ...json }, ...files };
  return Object.fromEntries(Object.entries(all).map(([file, content]) => [`${folder}/${file}`, content]));
}

/**
 * Declares a test for each case: that `dev`, and every build with its sources gone, print what is expected.
 * A case is `[title, code, expected, options]`. Its code is that of a command's file, with `run` for the command.
 */
export function sameAsSource({ files = {}, json = {}, cases }) {
  const app = { said: undefined };
  const fromSource = [];
  let box;
  beforeAll(async () => {
    box = app.box = new Box();
    const commands = cases.map(([, code], id) => [`src/commands/c${id}.ts`, `${code}\nexport default { run };`]);
    writeApp(box, { ...files, ...Object.fromEntries(commands) }, json);
    const options = ({ env, ...others } = {}) => ({
      limit: 60_000,
      ...others,
      env: typeof env === "function" ? env() : env,
    });
    app.options = options;
    for (const [id, [, , , given]] of cases.entries())
      fromSource.push(await box.bootline(["dev", `c${id}`], { ...options(given), cwd: box.folder("cwd/empty") }));
    const targets = [...runtimes.map((runtime) => `${runtime}-${platform}`), "js"].flatMap((name) => ["-t", name]);
    app.said = await succeed(box.bootline(["build", "--out", box.path("out"), ...targets]));
    rmSync(box.cwd, { recursive: true });
    box.folder("cwd");
  });
  afterAll(() => box.remove());

  test.for(cases.map((each, id) => [each[0], id]))("%s", async ([, id]) => {
    const [, , stdout, { only, ...given } = {}] = cases[id];
    const results = { dev: fromSource[id] };
    for (const runtime of runtimes)
      results[runtime] = await box.exec(
        box.path("out", `${runtime}-${platform}`, `acme${exe}`),
        [`c${id}`],
        app.options(given),
      );
    results.js = await box.exec(process.execPath, [box.path("out/js/acme.js"), `c${id}`], app.options(given));
    const names = Object.keys(results).filter((name) => !only || only.includes(name));
    const each = (value) => Object.fromEntries(names.map((name) => [name, value(name)]));
    expect(each((name) => results[name])).toEqual(each(() => ({ stdout: `${stdout}\n`, stderr: "", code: 0 })));
  });
  return app;
}
