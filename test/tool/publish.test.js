import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect } from "vitest";
import { installScripts } from "../../src/tool/release/installers.ts";
import { writeApp } from "../support/app.js";
import { test } from "../support/box.js";
import { GitHub, TOKEN } from "../support/github.js";
import { isFull, isWindows, program, registryEnv, root, tool } from "../support/machine.js";
import { succeed } from "../support/process.js";
import { startRegistry } from "../support/registry.js";
import { fakeRelease, serve } from "../support/server.js";

const PACKAGES = { HOMEBREW_TAP: "owner/tap", SCOOP_BUCKET: "owner/bucket" };

/** Writes a small release, as `release` would if it knew of no other version. */
function makeRelease(box, { url }, version, { npm, ...options } = {}) {
  writeApp(box, {}, { version });
  fakeRelease(box, version, { targets: ["bun-linux-x64"], ...options });
  box.write(
    { ...installScripts(root, { name: "acme", version, url }), "release.json.sig": version },
    `release/download/v${version}`,
  );
  const files = {
    "publish.json": {
      name: "acme",
      version,
      url,
      parts: ["latest/download", "homebrew", "scoop", ...(npm ? ["npm"] : [])],
    },
    "homebrew/acme.rb": `  version "${version}"\n`,
    "scoop/acme.json": { version },
    "npm/acme/package.json": { name: "acme", version, ...npm },
    "npm/acme-linux-x64/package.json": { name: "acme-linux-x64", version, ...npm },
  };
  box.write(files, "release");
}

const start = (box, github, words = [], env = {}) =>
  box.spawn(tool, ["publish", "--out", box.root, ...words], {
    env: { ...registryEnv(), ...github.env, GITHUB_TOKEN: TOKEN, ...PACKAGES, ...env },
  });

async function publish(box, github, version, env) {
  if (version) makeRelease(box, github, version);
  return JSON.parse((await succeed(start(box, github, ["--json"], env).done)).stdout);
}

const versionAt = (github, tag) => JSON.parse(github.read(tag, "release.json") ?? "{}").version;
const writes = (github) => github.requests.filter((line) => !line.startsWith("GET"));
const stateOf = (github) => [
  github.latest?.tag_name,
  [...github.files],
  github.releases.map(({ tag_name, draft, prerelease, assets }) => [
    tag_name,
    draft,
    prerelease,
    assets.map(({ name, bytes, state }) => `${name} ${state} ${bytes.toString("hex")}`).sort(),
  ]),
];

/** Whatever a user can reach leads only to files that are there. */
function expectNoHalfRelease(github) {
  const pointers = ["latest", ...github.releases.map(({ tag_name }) => tag_name)].map((tag) => versionAt(github, tag));
  const packaged = [...github.files.values()].map((text) => /\d+\.\d+\.\d+/.exec(text)?.[0]);
  for (const version of [...pointers, ...packaged].filter(Boolean))
    for (const name of ["acme-bun-linux-x64.tar.gz", "SHA256SUMS", "release.json.sig", "install.sh"])
      expect(github.read(`v${version}`, name), `${name} of ${version}`).toBeDefined();
}

describe.skipIf(isWindows)("publish", () => {
  test("a dry run lists the changes and makes none; a run makes them once", async ({ box }) => {
    const github = await new GitHub().start();
    makeRelease(box, github, "1.0.0");
    const planned = JSON.parse((await succeed(start(box, github, ["--dry-run", "--json"]).done)).stdout);
    expect(writes(github)).toEqual([]);
    const { changes, skipped } = await publish(box, github);
    expect([changes, skipped]).toEqual([
      planned.changes,
      ['npm is left out, since the release was made without "bootline.npm" in package.json.'],
    ]);
    expect(changes.slice(-4)).toEqual([
      "Upload release.json in v1.0.0",
      "Publish v1.0.0 as the latest release",
      "Commit Formula/acme.rb to owner/tap",
      "Commit bucket/acme.json to owner/bucket",
    ]);
    const own = box.path("release/download/v1.0.0");
    for (const name of readdirSync(own))
      expect(github.read("latest", name)).toBe(readFileSync(join(own, name), "utf8"));
    expect((await publish(box, github)).changes).toEqual([]);
  });

  test("a channel has its newest version or a newer stable one, and a backport changes nothing else", async ({
    box,
  }) => {
    const github = await new GitHub().start();
    github.addRelease({ tag_name: "nightly", prerelease: true }, { "build.zip": "the author's own" });
    for (const [version, latest, beta] of [
      ["1.0.0", "1.0.0", undefined],
      ["1.1.0-beta.10", "1.0.0", "1.1.0-beta.10"],
      ["1.1.0-beta.2", "1.0.0", "1.1.0-beta.10"],
      ["1.0.1", "1.0.1", "1.1.0-beta.10"],
      ["1.1.0", "1.1.0", "1.1.0"],
      ["1.0.2", "1.1.0", "1.1.0"],
      ["1.1.0-beta.11", "1.1.0", "1.1.0"],
    ]) {
      await publish(box, github, version);
      const tap = github.files.get("owner/tap/Formula/acme.rb");
      expect([versionAt(github, "latest"), versionAt(github, "beta"), tap], version).toEqual([
        latest,
        beta,
        `  version "${latest}"\n`,
      ]);
    }
    expect(github.published("beta")).toMatchObject({ prerelease: true, assets: { length: 4 } });
    expect([
      github.read("beta", "install.sh").includes("channel='beta'"),
      github.published("nightly").assets.length,
    ]).toEqual([true, 1]);
  });

  test.for([
    ["2.0.0", "v2.0.0"],
    ["0.9.0", "v1.0.0"],
  ])(
    "the release of %s from GitHub's web form is filled, while the last one stays the latest",
    async ([version, latest], { box }) => {
      const github = await new GitHub().start();
      await publish(box, github, "1.0.0");
      const made = github.addRelease({ tag_name: `v${version}`, body: "By hand" }, { "notes.pdf": "x" });
      github.intercept = (line) => void (line.startsWith("POST") && expect(versionAt(github, "latest")).toBe("1.0.0"));
      await publish(box, github, version);
      expect([github.latest.tag_name, github.releases.length, made.body]).toEqual([latest, 2, "By hand"]);
      expect([versionAt(github, `v${version}`), github.read(`v${version}`, "notes.pdf")]).toEqual([version, "x"]);
    },
  );

  test.for([true, false])(
    "other files never replace those of a published version, but do a draft's (digests: %s)",
    async (hasDigests, { box }) => {
      const github = Object.assign(await new GitHub().start(), { hasDigests });
      const draft = github.addRelease(
        { tag_name: "v1.0.0", draft: true },
        { "release.json.sig": "0.0.0", "acme-bun-linux-x64.tar.gz": "" },
      );
      draft.assets[1].state = "open";
      await publish(box, github, "1.0.0");
      expect([github.read("latest", "release.json.sig"), (await publish(box, github)).changes]).toEqual(["1.0.0", []]);
      makeRelease(box, github, "1.0.0", { script: "#!/bin/sh\nanother build" });
      const before = stateOf(github);
      expect(await start(box, github).done).toMatchObject({
        stderr: expect.stringContaining("published already, with other files"),
        code: 1,
      });
      expect(stateOf(github)).toEqual(before);
    },
  );

  test.for(isFull ? ["killed", "answered 502", "cut off"] : ["killed"])(
    "%s at each change, it ends as if nothing had happened",
    async (how, { box }) => {
      const github = await new GitHub().start();
      for (const version of ["1.0.0", "1.1.0-beta.1"]) await publish(box, github, version);
      const copy = () =>
        github.releases.map((release) => ({ ...release, assets: release.assets.map((asset) => ({ ...asset })) }));
      const [releases, files] = [copy(), [...github.files]];
      github.requests = [];
      await publish(box, github, "1.1.0");
      const [expected, count] = [stateOf(github), writes(github).length];
      expect(count).toBeGreaterThan(12);

      for (let at = 1; at <= count; at++) {
        Object.assign(github, { releases, files: new Map(files), requests: [] });
        github.releases = copy();
        let hasFailed = false;
        github.intercept = (line, when) => {
          expectNoHalfRelease(github);
          // A failure after the change is the harder case, since the run cannot know that the change was made.
          if (hasFailed || when !== "after" || line.startsWith("GET") || writes(github).length !== at) return undefined;
          hasFailed = true;
          if (how === "killed") running.child.kill("SIGKILL");
          return how === "answered 502" ? [502, { message: "Bad Gateway" }] : "drop";
        };
        const running = start(box, github);
        expect((await running.done).code).toBe(how === "killed" ? 137 : 0);
        if (how === "killed") await publish(box, github);
        // Bun's fetch repeats a DELETE or a PUT by itself when its connection is cut, which does no harm.
        const made = writes(github).filter(
          (line, index, all) => !/^(DELETE|PUT)/.test(line) || line !== all[index - 1],
        );
        expect([stateOf(github), made.length], `at change ${at}`).toEqual([expected, count]);
      }
    },
  );

  test("a rate limit is waited for, unless it lasts", async ({ box }) => {
    const github = await new GitHub().start();
    const reset = (seconds) => ({
      "x-ratelimit-remaining": "0",
      "x-ratelimit-reset": Math.floor(Date.now() / 1000) + seconds,
    });
    const limits = [
      [429, {}, { "retry-after": "1" }],
      [403, { message: "API rate limit exceeded" }, reset(0)],
    ];
    github.intercept = (line, when) => (when === "before" && line.startsWith("POST") ? limits.shift() : undefined);
    await publish(box, github, "1.0.0");
    expect([limits, github.releases.length]).toEqual([[], 1]);
    github.intercept = () => [403, {}, reset(3000)];
    expect(await start(box, github).done).toMatchObject({
      stderr: expect.stringContaining("rate limit is used up until"),
      code: 1,
    });
  });

  test.for([
    [[], "Formula/acme.rb", "bucket/acme.json"],
    [["other.rb", "other.json"], "acme.rb", "acme.json"],
    [["HomebrewFormula/other.rb", "bucket/other.json", "renovate.json"], "HomebrewFormula/acme.rb", "bucket/acme.json"],
    [["Formula/o/other.rb", "bucket/tools/acme.json"], "Formula/a/acme.rb", "bucket/tools/acme.json"],
  ])("a tap or a bucket with %j keeps its layout", async ([present, formula, manifest], { box }) => {
    const github = await new GitHub().start();
    for (const name of ["tap", "bucket"]) for (const path of present) github.files.set(`owner/${name}/${path}`, "old");
    await publish(box, github, "1.0.0");
    const changed = [...github.files].filter(([, text]) => text !== "old").map(([path]) => path);
    expect(changed.sort()).toEqual([`owner/bucket/${manifest}`, `owner/tap/${formula}`]);
  });

  test.for([
    [{ GITHUB_TOKEN: undefined }, "GITHUB_TOKEN is not set"],
    [{ GITHUB_TOKEN: `${TOKEN}x` }, "GitHub answered 401"],
    [{ GITHUB_TOKEN: `${TOKEN}\nx` }, "holds a character that no token has"],
    [{ GITHUB_REF_TYPE: "tag", GITHUB_REF_NAME: "v1.0.1" }, "the tag is v1.0.1, but the release is acme 1.0.0"],
    [{ HOMEBREW_TAP: "../x/y" }, "must name a repository"],
    [{ GITHUB_API_URL: "http://api.invalid" }, "plain http is accepted only on loopback"],
    [{ ECHO: "1" }, "GitHub answered 422"],
  ])("with %j it fails, changes nothing and shows no token", async ([env, message], { box }) => {
    const github = await new GitHub().start();
    if (env.ECHO) github.intercept = () => [422, { message: `no ${TOKEN}` }];
    makeRelease(box, github, "1.0.0");
    const { stdout, stderr, code } = await start(box, github, ["--verbose"], env).done;
    expect([stderr, code, github.releases]).toEqual([expect.stringContaining(message), 1, []]);
    expect(stdout + stderr).not.toContain(TOKEN);
  });

  test("a formula is not published until the author's server has its archives", async ({ box }) => {
    const github = await new GitHub().start();
    const { url } = await serve(box.folder("site"));
    makeRelease(box, { url }, "1.0.0");
    const archive = "download/v1.0.0/acme-bun-linux-x64.tar.gz";
    const refusal = async () => (await start(box, github).done).stderr;
    expect(await refusal()).toMatch(/error: users cannot install 1.0.0 .*404/);
    cpSync(box.path("release"), box.path("site"), { recursive: true });
    box.write({ [archive]: "older" }, "site");
    expect(await refusal()).toContain("has other contents");
    expect(writes(github)).toEqual([]);
    cpSync(box.path("release", archive), box.path("site", archive));
    await publish(box, github);
    expect([...github.files.values()].join()).toContain('version "1.0.0"');
  });

  test("an archive that has changed since the release is not sent", async ({ box }) => {
    const github = await new GitHub().start();
    makeRelease(box, github, "1.0.0");
    box.write({ "acme-bun-linux-x64.tar.gz": "cut" }, "release/download/v1.0.0");
    expect([(await start(box, github).done).stderr, github.requests]).toEqual([
      expect.stringContaining("has changed"),
      [],
    ]);
  });

  test.runIf(isFull)(
    "npm gets the platforms before the launcher, once, and a backport is not its latest",
    async ({ box, onTestFinished }) => {
      const [github, registry] = [await new GitHub().start(), await startRegistry(box)];
      onTestFinished(registry.stop);
      const address = /^registry=(.*)/.exec(registry.npmrc)[1];
      box.write({ ".npmrc": `registry=${address}\n` }, "home");
      const tags = async (name) => (await (await fetch(address + name)).json())["dist-tags"];
      const env = { ...registry.env, NPM_TOKEN: "npm_hunter2" };
      makeRelease(box, github, "2.0.0", { npm: {} });
      expect((await publish(box, github, undefined, registry.env)).skipped).toEqual([
        expect.stringContaining("no login"),
      ]);

      const killed = start(box, github, [], env);
      await killed.until("Publish acme-linux-x64@2.0.0 to npm\nPublish acme@");
      killed.child.kill("SIGKILL");
      await killed.done;
      expect((await publish(box, github, undefined, env)).changes).not.toContain("Publish acme-linux-x64@2.0.0 to npm");
      expect((await publish(box, github, undefined, env)).changes).toEqual([]);

      makeRelease(box, github, "1.9.1", { npm: {} });
      await publish(box, github, undefined, env);
      for (const name of ["acme", "acme-linux-x64"])
        expect(await tags(name)).toEqual({ latest: "2.0.0", previous: "1.9.1" });
    },
  );

  // Real provenance needs Sigstore's servers, so this only looks at what npm is asked for.
  test.runIf(program("npm")).for([
    [{}, false, true],
    [{}, true, false],
    [{ RUNNER_ENVIRONMENT: "self-hosted" }, false, false],
    [{ ACTIONS_ID_TOKEN_REQUEST_URL: undefined }, false, false],
  ])(
    "on a runner with %j, for a private repository: %s, npm is asked for provenance: %s",
    async ([more, isPrivate, isAsked], { box }) => {
      const github = Object.assign(await new GitHub().start(), { isPrivate });
      makeRelease(box, github, "1.0.0", { npm: { publishConfig: { registry: github.storage.url } } });
      const bin = box.write(
        { npm: `#!/bin/sh\nif [ "$1" = publish ]; then echo "$@" >>${box.path("asked")}; fi` },
        "bin",
      );
      await publish(box, github, undefined, {
        PATH: bin,
        NPM_TRUSTED_PUBLISHING: "true",
        ACTIONS_ID_TOKEN_REQUEST_URL: github.storage.url,
        ...more,
      });
      expect(readFileSync(box.path("asked"), "utf8").includes("--provenance")).toBe(isAsked);
    },
  );
});
