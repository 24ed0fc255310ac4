import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { installScripts } from "../../src/release/installers.ts";
import { fillTemplate } from "../../src/toolchain/sdk.ts";
import { writeApp } from "../support/app.js";
import { test } from "../support/box.js";
import { bun, isFull, isWindows, platform, program, registryEnv, root, tool } from "../support/machine.js";
import { succeed } from "../support/process.js";

const SCAFFOLD = fillTemplate(root, "app/.github/workflows/release.yml", { name: "acme", bootline: "bootline" });
const OWN = readdirSync(join(root, ".github/workflows")).map((name) => [
  name,
  readFileSync(join(root, ".github/workflows", name), "utf8"),
]);

async function parse(box, stdin) {
  return JSON.parse((await succeed(box.exec(bun, [join(root, "test/support/parse-workflow.js")], { stdin }))).stdout);
}

test.for([["the scaffold's", SCAFFOLD], ...OWN])(
  "%s passes GitHub's parser and shellcheck",
  async ([, text], { box }) => {
    const { errors, workflow } = await parse(box, text);
    expect(errors).toEqual([]);
    expect((await parse(box, text.replace("matrix.runner", "matricks.runner"))).errors).not.toEqual([]);
    if (!program("shellcheck")) return;
    const steps = Object.values(workflow.jobs).flatMap((job) => job.steps.filter(({ run, shell }) => run && !shell));
    const stdin = steps.map(({ run }) => `(\nset -e\n${run}\n)`).join("\n");
    expect(await box.exec("shellcheck", ["--shell=bash", "-"], { stdin })).toMatchObject({ stdout: "", code: 0 });
  },
);

test.runIf(!isWindows && isFull).for([
  ["1.9.1", "2.0.0", false],
  ["2.0.1", "2.0.0", true],
  ["1.0.0", "", true],
])("the workflow, for %s after %j, takes the latest: %s", async ([version, published, latest], { box }) => {
  writeApp(box, {}, { version, bootline: { targets: [`bun-${platform}`], releaseUrl: "https://releases.invalid" } });
  await succeed(box.bootline(["build"]));
  const gh = `#!/bin/sh
    case $2 in
      list) echo ${published && `v${published}`} ;;
      view) echo release.json ;;
      download) mkdir -p "$7" && echo '${JSON.stringify({ name: "acme", version: published, assets: {} })}' >"$7/release.json" ;;
      create) echo "$@" ;;
    esac`;
  symlinkSync(tool, join(box.write({ gh }, "bin"), "bootline"));
  const env = {
    ...registryEnv(),
    PATH: `${box.path("bin")}:${box.env.PATH}`,
    GITHUB_REF_NAME: `v${version}`,
    GITHUB_REPOSITORY: "owner/acme",
    GITHUB_OUTPUT: box.path("output"),
  };
  const { steps } = (await parse(box, SCAFFOLD)).workflow.jobs.publish;
  for (const start of ["Check the tag", "Fetch what", "Make the"])
    await succeed(
      box.exec("bash", ["-eo", "pipefail", "-c", steps.find(({ name }) => name?.startsWith(start)).run], { env }),
    );
  expect([readFileSync(env.GITHUB_OUTPUT, "utf8"), existsSync(join(box.cwd, "dist/release/homebrew"))]).toEqual([
    `latest=${latest}\n`,
    latest,
  ]);
});

test.runIf(program("git"))(
  "a checkout with core.autocrlf has no carriage return, in the scaffold either",
  async ({ box }) => {
    await succeed(box.bootline(["init", "acme"]));
    for (const name of ["templates", "install.sh", ".gitattributes"])
      cpSync(join(root, name), join(box.cwd, "bootline", name), { recursive: true });
    for (const name of ["acme", "bootline"]) {
      const line = "git init -q && git add -A && git -c core.autocrlf=true checkout-index -a --prefix=../out/ -f";
      await succeed(box.exec("sh", ["-c", line], { cwd: join(box.cwd, name) }));
    }
    expect(existsSync(join(box.cwd, "out/src/cli.ts"))).toBe(true);
    expect(await box.exec("grep", ["-rIl", "\r", "out"])).toMatchObject({ stdout: "", code: 1 });
  },
);

test("templates that have Windows line ends all the same give scripts without them", ({ box }) => {
  for (const name of ["install.sh", "install.ps1"].map((file) => `templates/release/${file}`))
    box.write({ [name]: readFileSync(join(root, name), "utf8").replaceAll("\n", "\r\n") });
  expect(installScripts(box.cwd, { name: "acme" })).toEqual(installScripts(root, { name: "acme" }));
});
