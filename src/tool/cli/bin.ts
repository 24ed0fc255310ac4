#!/usr/bin/env node
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
// The `bootline` command of the npm package: starts the tool on the Bun that was installed with it.
import { withEnv } from "../../runtime/host/process/env.ts";
import { thisMachine } from "../../runtime/host/system/machine.ts";
import { EXECUTABLE_SUFFIX, runInForeground } from "../../runtime/host/system/programs.ts";
import { hideDebuggerEnv } from "./debugger-env.ts";

const { os, arch, musl } = thisMachine();
const name = `@oven/bun-${os}-${arch.replace("arm64", "aarch64")}${musl ? "-musl" : ""}`;
const tool = join(dirname(fileURLToPath(import.meta.url)), "tool");

function findBun(): string {
  try {
    return join(
      dirname(createRequire(import.meta.url).resolve(`${name}/package.json`)),
      "bin",
      `bun${EXECUTABLE_SUFFIX}`,
    );
  } catch {
    console.error(
      `error: bootline needs ${name}, which is not installed\nInstall bootline again, without leaving out optional dependencies.`,
    );
    process.exit(1);
  }
}

// With a config of our own, Bun runs no preload from the working directory's bunfig.toml.
const flags = ["--no-env-file", "--no-install", `--config=${join(tool, "bunfig.toml")}`];
process.exitCode = await runInForeground(
  findBun(),
  [...flags, join(tool, "bootline.js"), "--", ...process.argv.slice(2)],
  {
    env: withEnv(process.env, hideDebuggerEnv()),
  },
);
