import { expect } from "vitest";
import { writeApp } from "../../../support/app.js";
import { test } from "../../../support/box.js";
import { tool } from "../../../support/machine.js";
import { serve } from "../../../support/server.js";

test.for([
  ["package-lock.json", "{}", ".npmrc", (url) => `registry=${url}`],
  ["yarn.lock", "", ".yarnrc", (url) => `registry "${url}"`],
  ["yarn.lock", "__metadata:", ".yarnrc.yml", (url) => `npmScopes:\n  oven:\n    npmRegistryServer: ${url}`],
  ["bun.lock", "{}", "bunfig.toml", (url) => `[install]\nregistry = { url = "${url}" }`],
])(
  "in a workspace with %s %j, a runtime comes from the registry in the root's %s",
  async ([lockfile, text, file, setting], { box }) => {
    const { url, requests } = await serve(box.folder("empty"));
    writeApp(box);
    box.write(
      {
        "package.json": { workspaces: ["cwd"] },
        [lockfile]: text,
        [file]: setting(`${url}/company/`),
        "home/.npmrc": `registry=${url}/usual/`,
      },
      ".",
    );
    expect((await box.exec(tool, ["build", "-t", "bun-darwin-arm64"])).code).toBe(1);
    expect(new Set(requests.map((path) => path.split("/")[1]))).toEqual(new Set(["company"]));
  },
);
