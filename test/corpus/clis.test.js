// Each case is an npm CLI that does real work. `bootline verify` compares its binaries with `node <bin>`.
// CORPUS_QUICK takes a few of the hardest.
import { spawnSync } from "node:child_process";
import { readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, test } from "vitest";
import { buildApp, writeApp } from "../support/app.js";
import { Box } from "../support/box.js";
import { platform, registryEnv, runtimes, tool } from "../support/machine.js";
import { expectVerified, installTools, readCases } from "./cases.js";

const QUICK = ["ava", "http-server", "mocha", "nodemon", "npm", "nyc", "pnpm", "tsx", "typescript", "vitest"];
const cases = readCases("clis").filter(({ name }) => !process.env.CORPUS_QUICK || QUICK.includes(name));

// No network, where the system allows it.
const offline = spawnSync("unshare", ["--net", "true"]).status === 0 ? ["unshare", "--net"] : [];

let tools;
beforeAll(async () => {
  tools = await installTools("clis");
  // A first build fetches the runtimes, which a case cannot.
  const box = new Box();
  writeApp(box);
  await buildApp(box, runtimes);
  box.remove();
});

test.concurrent.for(cases)("$name", { timeout: 1_800_000 }, async (each, { expect, onTestFinished }) => {
  const { files = {}, runs, bin, ignore, beforeBuild } = (await import(each.main)).default;
  const box = Object.assign(new Box(), { limit: 1_500_000 });
  onTestFinished(() => box.remove());
  box.write({ "package.json": { dependencies: each.dependencies } });
  await tools.install.npm(box);
  const folder = realpathSync(join(box.cwd, "node_modules", Object.keys(each.dependencies)[0]));
  box.write(files, "project");
  // A run is a command line, or one with the exit code that it means.
  const verify = runs
    .map((run) => [run].flat())
    .map(([line, exitCode]) => ({ args: line.split(" "), in: box.folder("project"), ignore, exitCode }));
  const json = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  writeFileSync(join(folder, "package.json"), JSON.stringify({ ...json, bootline: { bin, verify } }));

  if (beforeBuild)
    await box.exec(tools.node, [join(folder, Object.values(json.bin)[0]), ...beforeBuild.split(" ")], {
      env: tools.env,
    });

  const targets = runtimes.flatMap((runtime) => ["-t", `${runtime}-${platform}`]);
  const [file, ...words] = [...offline, tool, "verify", folder, ...targets, "--timeout", "120", "--json"];
  const verified = await box.exec(file, words, { env: { ...registryEnv(), NO_COLOR: "1" } });
  const sources = expectVerified(
    expect,
    verified,
    runs.map(() => each),
  ).map(({ source }) => source);
  const didWork = sources.some(({ stdout, written }) => stdout.length > 0 || written > 0);
  expect(didWork && sources.every(({ exitCode }) => exitCode < 128)).toBe(true);
});
