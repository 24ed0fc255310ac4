// Whole cycles with real releases: on a private GitHub, and on a real S3 server.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, vi } from "vitest";
import { writeApp } from "../../support/app.js";
import { test } from "../../support/box.js";
import { GitHub, TOKEN } from "../../support/github.js";
import { isFull, isWindows, platform, program } from "../../support/machine.js";
import { succeed } from "../../support/process.js";
import { serve } from "../../support/server.js";

const TARGET = ["-t", `bun-${platform}`];
const said = async (running) => (await succeed(running)).stdout;

describe.runIf(!isWindows && isFull)("a channel", () => {
  test("of a private repository installs, updates by its changes, and is left without going back", async ({ box }) => {
    const github = Object.assign(await new GitHub().start(), { isPrivate: true });
    const { publicKey } = JSON.parse(await said(box.bootline(["keygen", "--json"])));
    const ship = async (version) => {
      writeApp(box, {}, { version, private: true, bootline: { publicKey, releaseUrl: github.url } });
      // As on a runner, nothing is left of the release before.
      rmSync(join(box.cwd, "dist"), { recursive: true, force: true });
      await succeed(box.bootline(["release", ...TARGET]));
      await succeed(box.bootline(["publish"], { env: { ...github.env, GITHUB_TOKEN: TOKEN } }));
    };
    const env = { ...github.env, ACME_RELEASE_TOKEN: TOKEN };
    const acme = (...words) => said(box.exec(join(box.home, ".local/bin/acme"), words, { env }));
    for (const version of ["1.0.0", "1.1.0-beta.1"]) await ship(version);

    // On GitHub, the latest script is the one of its version.
    const install = (env) =>
      box.exec("sh", ["-s", "--", "--channel", "beta"], { stdin: github.read("latest", "install.sh"), env });
    expect((await install({})).stderr).toContain('could not get the channel "beta"');
    expect(await said(install(env))).toContain("Installed acme 1.1.0-beta.1");

    await ship("1.1.0-beta.2");
    const { message, downloaded, archiveSize } = JSON.parse(await acme("update", "--json"));
    expect([message, downloaded < archiveSize / 10]).toEqual(["Updated acme from 1.1.0-beta.1 to 1.1.0-beta.2.", true]);
    expect(readFileSync(join(box.home, ".local/share/man/man1/acme.1"), "utf8")).toContain("beta.2");
    expect(await acme("update", "--channel", "stable")).toBe(
      "acme 1.1.0-beta.2 is up to date. The latest release is 1.0.0. To go back to it, run: acme update 1.0.0\n",
    );
  });

  test.runIf(program("minio"))("of an existing CLI goes through a real S3 server", async ({ box }) => {
    const probe = await serve("");
    probe.server.close();
    const login = { accessKeyId: "bootline", secretAccessKey: "not a secret" };
    const env = {
      MINIO_ROOT_USER: login.accessKeyId,
      MINIO_ROOT_PASSWORD: login.secretAccessKey,
      MINIO_UPDATE: "off",
      MINIO_BROWSER: "off",
    };
    box.spawn("minio", ["server", "--address", probe.url.slice(7), box.folder("s3")], { env });
    // curl signs the requests, for which it must be given the hash of the body.
    const put = (path, bytes, ...headers) => {
      const all = [`x-amz-content-sha256: ${createHash("sha256").update(bytes).digest("hex")}`, ...headers];
      const signing = ["--aws-sigv4", "aws:amz:us-east-1:s3", "--user", Object.values(login).join(":")];
      return succeed(
        box.exec(
          "curl",
          [
            "-fsS",
            "-XPUT",
            ...signing,
            ...all.flatMap((each) => ["-H", each]),
            "--data-binary",
            "@-",
            `${probe.url}/${path}`,
          ],
          { stdin: bytes },
        ),
      );
    };
    await vi.waitFor(() => put("releases", ""), { timeout: 60_000, interval: 300 });
    const Statement = [
      { Effect: "Allow", Principal: "*", Action: ["s3:GetObject"], Resource: ["arn:aws:s3:::releases/*"] },
    ];
    await put("releases?policy=", JSON.stringify({ Version: "2012-10-17", Statement }));

    const url = `${probe.url}/releases`;
    const ship = async (version) => {
      box.write({
        "package.json": { name: "old", version, bin: "old.js", man: "old.1" },
        "old.js": `console.log("${version}")`,
        "old.1": ".TH OLD 1",
      });
      rmSync(join(box.cwd, "dist"), { recursive: true, force: true });
      const { folder, parts } = JSON.parse(await said(box.bootline(["release", ...TARGET, "--url", url, "--json"])));
      for (const part of parts.filter((each) => each.includes("download"))) {
        for (const name of readdirSync(join(folder, part))) {
          const bytes = readFileSync(join(folder, part, name));
          // Upload tools compress text, and some label a .tar.gz as gzip although they have not.
          const isText = name === "release.json" || name === "SHA256SUMS";
          await put(
            `releases/${part}/${name}`,
            isText ? gzipSync(bytes) : bytes,
            ...(isText || name.endsWith(".gz") ? ["content-encoding: gzip"] : []),
          );
        }
      }
      return parts;
    };
    const old = (...words) => box.exec(join(box.home, ".local/bin/old"), words);

    expect(await ship("2.0.0-beta.1")).toEqual(["download/v2.0.0-beta.1", "download/beta"]);
    await succeed(box.exec("sh", ["-c", `curl -fsSL ${url}/download/beta/install.sh | sh`]));
    expect(existsSync(join(box.home, ".local/share/man/man1/old.1"))).toBe(true);
    expect((await old("__update", "9.9.9")).stderr).toContain("found no release of old 9.9.9");
    expect(await ship("2.0.0")).toContain("download/beta");
    const { message, downloaded, archiveSize } = JSON.parse(await said(old("__update", "--json")));
    expect([message, downloaded < archiveSize / 10, await said(old())]).toEqual([
      "Updated old from 2.0.0-beta.1 to 2.0.0.",
      true,
      "2.0.0\n",
    ]);
    await succeed(old("__uninstall"));
    expect(existsSync(join(box.home, ".local/share/man"))).toBe(false);
  });
});
