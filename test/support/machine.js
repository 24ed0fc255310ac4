import { execSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

export { bun } from "../../build/bun.mjs";

export const root = join(import.meta.dirname, "../..");
export const isWindows = process.platform === "win32";
export const isMusl = process.platform === "linux" && !process.report.getReport().header.glibcVersionRuntime;
export const platform = `${isWindows ? "windows" : process.platform}-${process.arch}${isMusl ? "-musl" : ""}`;
export const exe = isWindows ? ".exe" : "";

/** The standalone executable that `npm run build` makes. */
export const tool = join(root, "dist", `bun-${platform}`, `bootline${exe}`);

/** Node has no official build for musl. */
export const runtimes = isMusl ? ["bun"] : ["bun", "node"];

/** A program's path. A test that needs a missing one is skipped, except in CI, where that is a failure. */
export function program(name) {
  const found = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
  if (!found && process.env.BOOTLINE_TEST_ALL) throw new Error(`${name} is not installed`);
  return isWindows ? undefined : found;
}

/** What it takes to reach the user's npm registry from a temporary home, with downloads kept between runs. */
export function registryEnv() {
  const network = Object.entries(process.env).filter(([name]) =>
    /_proxy$|^NODE_EXTRA_CA_CERTS$|^SSL_CERT_/i.test(name),
  );
  process.env.BOOTLINE_TEST_REGISTRY ??= execSync("npm config get registry", { encoding: "utf8" }).trim();
  return {
    ...Object.fromEntries(network),
    NPM_CONFIG_REGISTRY: process.env.BOOTLINE_TEST_REGISTRY,
    npm_config_cache: join(root, "node_modules/.cache/test-npm"),
    npm_config_update_notifier: "false",
    BOOTLINE_HOME: join(root, "node_modules/.cache/test-bootline"),
    BOOTLINE_LOG: "off",
  };
}

/** An environment with nothing of the user's but PATH. */
export function homeEnv(home) {
  const { PATH, SystemRoot, ComSpec, PATHEXT } = process.env;
  const windows = { SystemRoot, ComSpec, PATHEXT, USERPROFILE: home, APPDATA: home, LOCALAPPDATA: home, TEMP: home };
  return { PATH, HOME: home, ...(isWindows && windows) };
}

/** The slow tests run too, as in CI. */
export const isFull = Boolean(process.env.BOOTLINE_TEST_ALL);

export const BOOTLINE_WINE_ROOT = process.env.BOOTLINE_WINE_ROOT ?? "/var/cache/bootline/wine";
