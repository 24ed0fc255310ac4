import { expect, test } from "vitest";
import { isUnsafeEnvVar } from "../../../src/runtime/dotenv/unsafe-variables.ts";

test("what ./.env may not set", () => {
  const unsafe = [
    "PATH",
    "Path",
    "https_proxy",
    "DYLD_INSERT_LIBRARIES",
    "BUN_OPTIONS",
    "SUDO_ASKPASS",
    "XDG_DATA_HOME",
    "GIT_TIDY_HOME",
    "RSYNC_PROXY",
    "BOOTLINE_HOME",
    // The check for updates inherits these two, and sends the release token where they say.
    "GITHUB_API_URL",
    "GITHUB_SERVER_URL",
  ];
  const ordinary = ["NODE_ENV", "DATABASE_URL", "PORT", "GITHUB_TOKEN", "GIT_TIDY_DEPTH"];
  expect([...unsafe, ...ordinary].filter((name) => isUnsafeEnvVar(name, "git-tidy"))).toEqual(unsafe);
});
