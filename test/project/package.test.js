import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect } from "vitest";
import { Box, test } from "../support/box.js";
import {
  bun,
  exe,
  isFull,
  isMusl,
  isWindows,
  platform,
  program,
  registryEnv,
  root,
  runtimes,
} from "../support/machine.js";
import { succeed } from "../support/process.js";

const LIBRARY_APP = {
  "cli.mjs": `import { defineCli, run } from "bootline";
    await run(defineCli({ name: "acme", version: "1.0.0", builtins: ["completion"], commands: { hi: { description: "Say hi", load: () => import("./hi.mjs") } } }));`,
  "hi.mjs":
    'export default { options: { n: { type: "integer", env: "N", config: "project" } }, run: ({ options, runtime }) => console.log(options.n, runtime.version) };',
  ".env": "N=7",
};

let installed;
const tarball = () =>
  installed.path(
    "cwd",
    readdirSync(installed.cwd).find((name) => name.endsWith(".tgz")),
  );

beforeAll(async () => {
  installed = new Box();
  // From a copy, because npm runs "prepare" even so, and other tests are using dist/.
  const { files, scripts: _, ...json } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  for (const path of files) cpSync(join(root, path), installed.path("copy", path), { recursive: true });
  await succeed(installed.npm(["pack", installed.write({ "package.json": { ...json, files } }, "copy")]));
  installed.write({ "package.json": { type: "module" }, ...LIBRARY_APP });
  await succeed(installed.npm(["install", "--ignore-scripts", "--engine-strict", tarball(), "@types/node@22"]));
  return () => installed.remove();
});

async function useTheTool(box, folder, targets) {
  const bootline = (...words) => succeed(box.exec(join(folder, "bootline"), words, { env: registryEnv() }));
  await bootline("init", ".", "--name", "acme");
  expect((await bootline("dev", "--", "greet", "Ada", "--loud")).stdout).toBe("HELLO, ADA!\n");
  await bootline("build", ...targets.flatMap((runtime) => ["-t", `${runtime}-${platform}`]));
  for (const runtime of targets) {
    expect((await box.exec(join(box.cwd, `dist/${runtime}-${platform}/acme`), ["greet", "Ada"])).stdout).toBe(
      "Hello, Ada!\n",
    );
  }
  await bootline("release", "--no-build", "-t", `bun-${platform}`);
  expect(
    [".gitignore", ".github/workflows/release.yml", "dist/release/latest/download/install.sh"].filter(
      (path) => !existsSync(join(box.cwd, path)),
    ),
  ).toEqual([]);
}

describe.skipIf(isWindows)("the tool runs init, dev, build and release", () => {
  test("from npm's tarball, with no scripts", ({ box }) =>
    useTheTool(box, join(installed.cwd, "node_modules/.bin"), runtimes));

  async function gitUrl(box) {
    const copy = `git -C "$1" ls-files -z | tar -C "$1" --null -T - -cf - | tar -xf - && git init -q . && git add -A && git -c user.name=test -c user.email=test@localhost commit -qm copy`;
    await succeed(box.exec("sh", ["-c", copy, "sh", root], { cwd: box.folder("repository") }));
    return `git+${pathToFileURL(box.path("repository"))}`;
  }

  // Each of these installs every development dependency once more.
  test.runIf(isFull && program("git"))("from a git URL", async ({ box }) => {
    const cwd = box.write({ "package.json": {} }, "user");
    const { stderr } = await succeed(box.npm(["install", await gitUrl(box)], { cwd }));
    expect(stderr).not.toContain("EBADENGINE");
    await useTheTool(box, join(cwd, "node_modules/.bin"), runtimes);
  });

  test.runIf(isFull && program("git"))("from a git URL, installed globally", { timeout: 900_000 }, async ({ box }) => {
    // npm builds the package twice for this.
    box.limit = 600_000;
    await succeed(box.npm(["install", "--global", "--prefix", box.path("global"), await gitUrl(box)]));
    await useTheTool(box, box.path("global", "bin"), ["bun"]);
  });
});

describe("the library alone", () => {
  test("runs on Bun", async () => {
    expect((await installed.exec(bun, ["cli.mjs", "hi"])).stdout).toMatch(/^7 1\./);
  });

  test.runIf(process.platform === "linux" && !isMusl).for([
    ["20.19.0", /^7 20\.19\.0\n$/],
    ...(isFull
      ? [
          ["22.23.2", /^7 22\./],
          ["24.23.0", /^7 24\./],
        ]
      : []),
    ["18.20.8", /^error: acme needs Node >=20\.19, but found Node 18\.20\.8 at /],
  ])("on Node %s", async ([version, said], { box }) => {
    box.write({ "package.json": {} });
    await succeed(box.npm(["install", "--ignore-scripts", `node-${platform}@${version}`]));
    const { stdout, stderr } = await installed.exec(join(box.cwd, `node_modules/node-${platform}/bin/node${exe}`), [
      "cli.mjs",
      "hi",
    ]);
    expect(stdout + stderr).toMatch(said);
  });

  test.for([
    ["inference.ts", "nodenext", "nodenext"],
    ["inference.ts", "preserve", "bundler"],
    ["language.ts", "nodenext", "nodenext"],
    ["plugin.ts", "preserve", "bundler"],
  ])("infers the types of %s under module %s", async ([file, module, moduleResolution]) => {
    const compilerOptions = { module, moduleResolution, target: "es2023", strict: true, noEmit: true };
    installed.write({
      "tsconfig.json": { compilerOptions, files: [file] },
      [file]: readFileSync(join(root, "test/types", file)),
    });
    expect(await installed.exec(process.execPath, [join(root, "node_modules/typescript/bin/tsc")])).toMatchObject({
      stdout: "",
      code: 0,
    });
  });
});
