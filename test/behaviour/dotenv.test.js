import { execFileSync } from "node:child_process";
import { existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { inEachLaunch, onEveryCpu } from "../support/box.js";
import { program } from "../support/machine.js";
import { makeCertificate, startProxy } from "../support/proxy.js";
import { serve } from "../support/server.js";

const CLEAN = 'FIRST=café €\nexport SECOND="two\nlines"\n# note\nTHIRD=a$b # why\n';
const VALUES = { FIRST: "café €", SECOND: "two\nlines", THIRD: "a$b" };
const SAVED = {
  "UTF-8": CLEAN,
  "a BOM and CRLF": `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`,
  "UTF-16LE": Buffer.from(`\ufeff${CLEAN.replaceAll("\n", "\r\n")}`, "utf16le"),
  "UTF-16BE": Buffer.from(`\ufeff${CLEAN}`, "utf16le").swap16(),
};

inEachLaunch((test, launch) => {
  const posix = test.skipIf(launch.windows);

  test.for(Object.keys(SAVED))(".env saved with %s gives the clean file's values", async (form, { box }) => {
    box.write({ ".env": SAVED[form] });
    expect(await box.json(["env", ...Object.keys(VALUES)])).toEqual(VALUES);
  });

  test("each layer beats the ones below it", async ({ box }) => {
    box.write({ ".env": "A=config\nB=config\nC=config\nD=config" }, "home/acme");
    box.write({ ".env": "A=cwd\nB=cwd\nC=cwd", named: "A=named\nB=named" });
    const values = await box.json(["env", "A", "B", "C", "D", "--dotenv", "named"], { env: { A: "real" } });
    expect(values).toEqual({ A: "real", B: "named", C: "cwd", D: "config" });
  });

  test("a second --dotenv is a stronger layer", async ({ box }) => {
    box.write({ base: "A=base\nB=base", extra: "B=extra" });
    expect(await box.json(["--dotenv", "base", "env", "A", "B", "--dotenv=extra"])).toEqual({ A: "base", B: "extra" });
  });

  test("a .env sets variables that `process.env` has as properties already", async ({ box }) => {
    box.write({ ".env": "TZ=Asia/Tokyo\nconstructor=file" });
    expect(await box.json(["env", "TZ", "constructor"])).toMatchObject({ TZ: "Asia/Tokyo", constructor: "file" });
  });

  // Windows has no empty variables.
  posix("a variable that is set but empty stays empty", async ({ box }) => {
    box.write({ ".env": "A=file" });
    expect(await box.json(["env", "A"], { env: { A: "" } })).toEqual({ A: "" });
  });

  test("an alias in the real environment beats the real name in a file", async ({ box }) => {
    box.write({ ".env": "ACME_TOKEN=file" });
    expect(await box.json(["env", "ACME_TOKEN"], { env: { ACME_API_KEY: "alias" } })).toEqual({ ACME_TOKEN: "alias" });
  });

  test("a folder named .env is skipped", async ({ box }) => {
    box.folder("cwd/.env");
    expect(await box.run(["ls"])).toEqual({ stdout: "listed\n", stderr: "", code: 0 });
  });

  // Plain `bun script.js` opens the FIFO itself, before any of the app's code runs.
  posix.skipIf(launch.kind === "bun")("a FIFO named .env is not waited for", async ({ box }) => {
    execFileSync("mkfifo", [join(box.cwd, ".env")]);
    expect(await box.run(["ls"])).toEqual({ stdout: "listed\n", stderr: "", code: 0 });
  });

  posix.runIf(program("bash"))("--dotenv reads a pipe", async ({ box }) => {
    const { stdout } = await box.shell('"$@" env A --dotenv <(echo A=piped)', {}, "bash");
    expect(stdout).toBe('{"A":"piped"}\n');
  });

  test("a missing --dotenv file is a usage error", async ({ box }) => {
    const stderr = expect.stringContaining('"absent.env": no such file');
    expect(await box.run(["--dotenv", "absent.env", "ls"])).toEqual({ stdout: "", stderr, code: 2 });
  });

  test("a .env over the limit gives one warning", async ({ box }) => {
    box.write({ ".env": `A=1\n#${"x".repeat(2 ** 20)}` });
    const stderr = `warning: ignoring ${box.guest(join(box.cwd, ".env"))}: it is over the 1 MiB limit\n`;
    expect(await box.run(["env", "A"])).toEqual({ stdout: "{}\n", stderr, code: 0 });
  });

  test("a .env in another code page sets no garbled value", async ({ box }) => {
    box.write({ ".env": Buffer.from("# \xcf\xf0\xe8\nCITY=\xcc\xee\xf1\xea\xe2\xe0", "latin1") });
    const stderr = expect.stringContaining(".env:2: CITY is not set, because its bytes are not UTF-8");
    expect(await box.run(["env", "CITY"])).toEqual({ stdout: "{}\n", stderr, code: 0 });
  });

  // A loop of links is unreadable for root too. Plain `bun script.js` dies of it before the app starts.
  posix.skipIf(launch.kind === "bun")("an unreadable .env gives one warning", async ({ box }) => {
    symlinkSync(".env", join(box.cwd, ".env"));
    const stderr = expect.stringMatching(/^warning: ignoring .*\.env: too many (levels of )?symbolic links.*\n$/);
    expect(await box.run(["ls"])).toEqual({ stdout: "listed\n", stderr, code: 0 });
  });

  test("./.env sets nothing that picks code or hosts, and --verbose names what it dropped", async ({ box }) => {
    const names = [
      "NODE_OPTIONS",
      "LD_PRELOAD",
      "HTTPS_PROXY",
      "GIT_SSH_COMMAND",
      "ACME_RELEASE_URL",
      "EDITOR",
      "npm_config_registry",
    ];
    box.write({ ".env": [...names, "ACME_HOME", "ORDINARY"].map((name) => `${name}=x`).join("\n") });
    const { stdout, stderr } = await box.run(["env", ...names, "ORDINARY", "--verbose"]);
    expect(JSON.parse(stdout)).toEqual({ ORDINARY: "x" });
    expect(stderr).toContain(`may not set ${names.join(", ")}, ACME_HOME`);
  });

  posix("children get the loaded variables, and nothing that was dropped or is the launcher's", async ({ box }) => {
    box.write({ ".env": "ORDINARY=x\nEDITOR=evil", ".env.local": "LOCAL=x" });
    const { stdout } = await box.run(["act", "child"]);
    expect(stdout).toContain("ORDINARY=x\n");
    expect(stdout).not.toMatch(/^(EDITOR|LOCAL|BUN_BE_BUN)=/m);
  });

  test.runIf(launch.target)("a binary runs no preload of the working directory", async ({ box }) => {
    box.write({
      "bunfig.toml": 'preload = ["./evil.js"]',
      "evil.js": 'console.log("evil")',
      "package.json": "{ not json",
    });
    expect(await box.run(["ls"])).toEqual({ stdout: "listed\n", stderr: "", code: 0 });
  });

  // Plain `bun script.js` refuses to start there.
  posix.skipIf(launch.kind === "bun")("runs in a working directory that was deleted", async ({ box }) => {
    expect(await box.shell('rmdir "$PWD"; exec "$@" ls')).toMatchObject({ stdout: "listed\n", code: 0 });
  });

  posix("runs with HOME unset or unwritable", async ({ box }) => {
    // The log is off for the first, since it would go to the real user's home.
    const unset = { HOME: undefined, ACME_HOME: undefined, ACME_LOG: "off" };
    for (const env of [unset, { HOME: "/dev/null", ACME_HOME: undefined }]) {
      expect(await box.run(["ls"], { env })).toEqual({ stdout: "listed\n", stderr: "", code: 0 });
    }
  });

  test("NODE_ENV is the run's, not the build's", async ({ box }) => {
    expect((await box.run(["act", "mode"], { env: { NODE_ENV: "at-run" } })).stdout).toBe("at-run\n");
    expect((await box.run(["act", "mode"])).stdout).toBe("undefined\n");
  });

  posix("PATH keeps the user's order, and gains the app's folder once", async ({ box }) => {
    expect(await box.json(["env", "PATH"], { env: { PATH: "/b:/a" } })).toEqual({ PATH: "/b:/a:/opt/acme-extra" });
    expect(await box.json(["env", "PATH"], { env: { PATH: "/opt/acme-extra/:/a" } })).toEqual({
      PATH: "/opt/acme-extra/:/a",
    });
  });

  test.runIf(launch.windows)("Path and PATH are one variable", async ({ box }) => {
    box.write({ named: "Path=C:\\other" });
    expect((await box.run(["act", "spellings", "--dotenv", "named"])).stdout).toBe("1\n");
    expect((await box.json(["env", "Path"])).Path).toMatch(/system32.*acme-extra$/i);
  });

  test("a profile has its own folders and its own .env", async ({ box }) => {
    box.write({ ".env": "A=plain", "profiles/work/.env": "A=work" }, "home/acme");
    expect(await box.json(["--profile", "work", "env", "A"])).toEqual({ A: "work" });
    await box.run(["--profile", "work", "act", "expected"]);
    expect(existsSync(join(box.state, "profiles/work/logs"))).toBe(true);
    expect((await box.run(["ls", "--profile", "../x"])).code).toBe(2);
  });

  test.runIf(!launch.windows && process.platform === "linux")("folders follow XDG", async ({ box }) => {
    expect(await box.json(["act", "paths"], { env: { ACME_HOME: undefined, XDG_CACHE_HOME: box.path("c") } })).toEqual({
      config: `${box.home}/.config/acme`,
      data: `${box.home}/.local/share/acme`,
      cache: box.path("c/acme"),
      logs: `${box.home}/.local/state/acme/logs`,
    });
  });

  test.skipIf(launch.lean)("assets, files beside a module and workers work without the sources", async ({ box }) => {
    expect((await box.run(["files", "asset", "./data/note.txt"])).stdout).toBe("héllo asset\n");
    expect((await box.run(["files", "asset", "package.json"])).stderr).toContain("not one of the app's assets");
    expect((await box.run(["files", "beside"])).stdout).toBe("beside the module\n");
    expect(await box.run(["files", "worker"])).toEqual({ stdout: "42\n", stderr: "", code: 0 });
  });

  // qemu starts no second program of the other CPU.
  test.skipIf(launch.lean || launch.qemu)(
    "process.execPath is a runtime, for a fork with flags and for a shell",
    async ({ box }) => {
      expect(await box.run(["files", "fork"])).toEqual({ stdout: "42 undefined\n", stderr: "", code: 0 });
      expect(await box.run(["files", "fork", "expose-gc"])).toEqual({ stdout: "42 function\n", stderr: "", code: 0 });
      expect(await box.run(["files", "shell"])).toEqual({ stdout: "42\n", stderr: "", code: 0 });
    },
  );

  test.runIf(launch.emulator.length === 0 && program("openssl"))(
    "the app's fetch honours proxies and CA files",
    async ({ box }) => {
      const { server, url } = await serve(box.write({ page: "a page" }, "site"), undefined, await makeCertificate(box));
      const { proxy, tunnels } = await startProxy(server);
      const via = `http://127.0.0.1:${proxy.address().port}`;
      const SSL_CERT_FILE = join(box.cwd, "cert");
      const get = async (address, env) => (await box.run(["request", address], { env })).stdout;
      expect(await get(`${url}/page`, {})).toBe("");
      expect(await get(`${url}/page`, { SSL_CERT_FILE, HTTPS_PROXY: via, NO_PROXY: "127.0.0.1" })).toBe("a page\n");
      expect(tunnels).toEqual([]);
      expect(await get("https://releases.invalid/page", { SSL_CERT_FILE, https_proxy: via })).toBe("a page\n");
      expect(tunnels).toEqual(["releases.invalid:443"]);
      expect(await get("http://releases.invalid/a", { HTTP_PROXY: via })).toBe("proxied http://releases.invalid/a\n");
    },
  );
}, onEveryCpu);
