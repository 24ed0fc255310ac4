// Programs that were written against an earlier release, unchanged, on today's bootline.
import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect } from "vitest";
import { command, writeApp } from "../support/app.js";
import { Box, test } from "../support/box.js";
import { isFull, isWindows, platform, registryEnv, root, tool } from "../support/machine.js";
import { pluginFiles } from "../support/plugin.js";
import { succeed } from "../support/process.js";
import { buildRelease, RELEASES } from "../support/released.js";

const APPS = {
  "examples/when": [
    "when",
    [
      "--help",
      "cron --help",
      "cron next @daily --from 2030-01-01 --json",
      "is 2030-01-01 --zone Asia/Tokyo",
      "cron next x",
      "crn",
    ],
  ],
  "test/fixtures/acme": [
    "acme",
    [
      "--help",
      "greet Ada --count 2",
      "greet",
      "db seed --help",
      "add 1 2",
      "values --help",
      "exec -- --x",
      "legacy --help",
      "files",
      "broken",
      "self 2 -- --version",
      "__complete greet -",
    ],
  ],
};

const SKIFF = { "examples/skiff": ["skiff", ["--help", "apps deploy --help", "apps list", "config get host"]] };

describe.runIf(isFull && !isWindows).for(Object.keys(RELEASES))("the %s release", (release) => {
  let checkout;
  const at = (path) => checkout.path(release, path);
  let earlier;
  beforeAll(async () => {
    checkout = new Box();
    earlier = await buildRelease(checkout, release);
    return () => checkout.remove();
  });

  test("its examples and its test app type-check, and behave as they did", async ({ box }) => {
    const results = [];
    for (const each of [earlier, tool]) {
      const seen = [];
      for (const [folder, [name, lines]] of Object.entries({ ...APPS, ...(release === "second" && SKIFF) })) {
        await succeed(box.exec(each, ["build", at(folder), "--out", box.path("out")], { env: registryEnv() }));
        const env = { HOME: box.folder("user"), ACME_HOME: box.path("user") };
        for (const line of lines) {
          const result = await box.exec(box.path("out", `bun-${platform}`, name), line.split(" "), { env });
          // Help has gained a line.
          seen.push([line, { ...result, stdout: result.stdout.replace(/^For scripts, .*\n/m, "") }]);
        }
      }
      results.push(seen);
      rmSync(box.path("user"), { recursive: true });
    }
    expect(results[1]).toEqual(results[0]);
    expect(results[0].filter(([, { code }]) => code === 0).length).toBeGreaterThan(10);

    box.write({ "package.json": { type: "module" } });
    mkdirSync(join(box.cwd, "node_modules"));
    symlinkSync(root, join(box.cwd, "node_modules/bootline"));
    symlinkSync(at("node_modules"), box.path("node_modules"));
    for (const folder of ["examples", "test/types"]) cpSync(at(folder), join(box.cwd, folder), { recursive: true });
    // Each is a program of its own, since each may register an app's types.
    const programs = [
      ...readdirSync(at("examples"))
        .map((name) => `examples/${name}/src`)
        .filter((path) => existsSync(at(path))),
      // That file calls a `complete` function without its context, which no doc ever showed.
      ...readdirSync(at("test/types"))
        .filter((name) => name !== "first-release.ts")
        .map((name) => `test/types/${name}`),
    ];
    for (const program of programs) {
      box.write({
        "tsconfig.json": {
          extends: at("tsconfig.json"),
          include: [program],
          exclude: [],
          compilerOptions: { paths: {} },
        },
      });
      const result = await box.exec(process.execPath, [join(root, "node_modules/typescript/bin/tsc")]);
      expect(result, program).toMatchObject({ stdout: "", code: 0 });
    }
  });

  // The first release had no config files.
  test.runIf(release === "second")(
    "its installed binary updates, and keeps a plugin and a setting",
    async ({ box }) => {
      const options = '{ region: { type: "string", config: "user" } }';
      const files = {
        "src/cli.ts": `export default { builtins: ["config", "plugins", "update"], options: ${options} };`,
      };
      const plugin = box.write(
        pluginFiles("where", { where: command("{ run: ({ options }) => console.log(options.region) }") }),
        "plugin",
      );
      const acme = async (...words) => (await succeed(box.exec(box.path("bin/acme"), words))).stdout;
      writeApp(box, files);
      await succeed(box.exec(earlier, ["build"], { env: registryEnv() }));
      const flags = ["--dir", box.path("bin"), "--no-modify-path", "--url", box.folder("cwd/dist/release")];
      await succeed(box.exec(join(box.cwd, `dist/bun-${platform}/acme`), ["__install", ...flags]));
      await acme("plugins", "install", plugin);
      await acme("config", "set", "region", "us");
      rmSync(plugin, { recursive: true });

      for (const version of ["1.1.0", "1.2.0-beta.1"]) {
        writeApp(box, files, { version });
        await succeed(box.bootline(["release", "-t", `bun-${platform}`]));
      }
      expect([await acme("update"), await acme("where"), await acme("update")]).toEqual([
        "Updated acme from 1.0.0 to 1.1.0.\n",
        "us\n",
        "acme 1.1.0 is up to date.\n",
      ]);
      await acme("update", "--rollback");
      expect([await acme("--version"), await acme("where")]).toEqual(["1.0.0\n", "us\n"]);
    },
  );
});
