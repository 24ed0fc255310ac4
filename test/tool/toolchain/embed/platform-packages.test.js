import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { expect } from "vitest";
import { command, writeApp } from "../../../support/app.js";
import { test } from "../../../support/box.js";
import { isFull, platform } from "../../../support/machine.js";
import { succeed } from "../../../support/process.js";

const FILES = {
  "src/commands/go.ts": `import { crc32 } from "@node-rs/crc32";\n${command('{ run: () => console.log(crc32("a")) }')}`,
};
const DEPENDENCIES = { dependencies: { "@node-rs/crc32": "1.10.6" } };
const [TARGET, PACKAGE] = platform.startsWith("darwin")
  ? ["bun-linux-x64-musl", "@node-rs/crc32-linux-x64-musl"]
  : ["bun-darwin-arm64", "@node-rs/crc32-darwin-arm64"];
const INSTALLS = {
  "package-lock.json": ["install", "--ignore-scripts", "--no-audit"],
  "pnpm-lock.yaml": ["exec", "--yes", "--", "pnpm@10.34.10", "install", "--ignore-scripts"],
};

test.for(Object.keys(INSTALLS).slice(0, isFull ? 2 : 1))(
  "another platform's addon is fetched as %s has it, and the project is left as it was",
  async (lockfile, { box }) => {
    writeApp(box, FILES, DEPENDENCIES);
    await succeed(box.npm(INSTALLS[lockfile], { env: { npm_config_registry: process.env.BOOTLINE_TEST_REGISTRY } }));
    const lock = box.path("cwd", lockfile);
    const state = () => [
      readFileSync(lock, "utf8"),
      readdirSync(box.path("cwd/node_modules"), { recursive: true }).sort(),
    ];
    const before = state();

    await succeed(box.bootline(["release", "-t", TARGET]));
    expect(state()).toEqual(before);
    const archive = `dist/release/download/v1.0.0/acme-${TARGET}.tar.gz`;
    const { stdout } = await succeed(box.exec("tar", ["-xzOf", archive, "THIRD-PARTY-NOTICES.txt"]));
    expect([...new Set(stdout.match(/@node-rs\/crc32-[\w-]+/g))]).toEqual([PACKAGE]);

    writeFileSync(lock, before[0].replaceAll("integrity", "other"));
    expect(await box.bootline(["build", "-t", TARGET])).toMatchObject({
      stderr: expect.stringContaining(`${PACKAGE} is not fetched for ${TARGET}, because ${lock} has no hash for it`),
      code: 1,
    });

    writeFileSync(lock, before[0].replace(/sha512-\w/g, "sha512-00"));
    expect(await box.bootline(["build", "-t", TARGET])).toMatchObject({
      stderr: expect.stringContaining(`the registry's ${PACKAGE} 1.10.6 is not the one that ${lock} records`),
      code: 1,
    });
  },
);
