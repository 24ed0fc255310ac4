import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect } from "vitest";
import { installScripts } from "../../../src/tool/release/installers.ts";
import { test } from "../../support/box.js";
import { isWindows, platform, program, root } from "../../support/machine.js";
import { succeed } from "../../support/process.js";
import { FAULTS, fakeRelease, largeScript, ROUGH_HOSTS, serve } from "../../support/server.js";

const BASICS = [
  "uname",
  "getconf",
  "ldd",
  "grep",
  "sed",
  "tr",
  "head",
  "tail",
  "cat",
  "cp",
  "rm",
  "mkdir",
  "mktemp",
  "chmod",
  "dirname",
  "tar",
  "gzip",
  "wc",
];

async function setUp(box, { intercept, ...release } = {}) {
  const { url } = await serve(fakeRelease(box, "1.0.0", release), intercept);
  const script = installScripts(root, { name: "acme", url })["install.sh"];
  box.write({ "install.sh": script }, "release");
  box.env.TMPDIR = box.folder("tmp");
  return {
    url,
    script,
    run: (words = [], env = {}, shell = ["/bin/sh"]) =>
      box.exec(shell[0], [...shell.slice(1), "-s", "--", ...words], { stdin: script, env }),
  };
}

/** A PATH with only these programs. */
function pathWith(box, names, from = program) {
  for (const name of names) if (from(name)) symlinkSync(from(name), join(box.folder("only"), name));
  return box.path("only");
}

describe.runIf(!isWindows && program("curl"))("install.sh", () => {
  for (const shell of ["dash", "bash", "busybox sh"]) {
    test.runIf(program(shell.split(" ")[0]))(
      `piped into ${shell}, it hands over to the verified binary`,
      async ({ box }) => {
        const { url } = await setUp(box);
        const { stdout, code } = await box.exec("sh", ["-c", `curl -fsSL ${url}/install.sh | ${shell}`]);
        expect([stdout, code]).toEqual([`1.0.0 bun-${platform} __install --url=${url}\n`, 0]);
        expect(readdirSync(box.path("tmp"))).toEqual([]);
      },
    );
  }

  test("it takes a version, a runtime, a folder and --no-modify-path", async ({ box }) => {
    const { url, run } = await setUp(box);
    fakeRelease(box, "1.0.10");
    const { stdout } = await run(["--version", "v1.0.0", "--runtime=node", "--dir", "/a b/$(c)", "--no-modify-path"]);
    expect(stdout).toBe(`1.0.0 node-${platform} __install --url=${url} --dir=/a b/$(c) --no-modify-path\n`);
    expect((await run([], { ACME_RELEASE_URL: box.path("release") })).stdout).toBe(
      `1.0.10 bun-${platform} __install --url=${box.path("release")}\n`,
    );
  });

  test.for([
    [["--verison"], {}, "unknown option"],
    [["--version", "1/../2"], {}, "is not a version"],
    [["--runtime", "deno"], {}, "must be bun or node"],
    [[], { ACME_RELEASE_URL: "http://127.0.0.1.invalid/x" }, "only on loopback"],
    [[], { ACME_RELEASE_URL: "https://me:pass/word@127.0.0.1/x" }, "must be written as %2F"],
  ])("it refuses %j with %j", async ([words, env, message], { box }) => {
    expect(await (await setUp(box)).run(words, env)).toMatchObject({
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });

  test("cut off at any line, or within the last, it does nothing", async ({ box }) => {
    const { script } = await setUp(box);
    const last = script.trimEnd().lastIndexOf("\n");
    for (let end = 0; end < script.trimEnd().length; end++) {
      if (script[end] !== "\n" && end < last) continue;
      const { stdout, stderr } = await box.exec("sh", [], { stdin: script.slice(0, end) });
      expect(stdout + stderr).not.toMatch(/Downloading|__install/);
    }
  });

  test.for(Object.keys(FAULTS))("%s is a clear failure", async (fault, { box }) => {
    const [intercept, message] = FAULTS[fault];
    const { run } = await setUp(box, { intercept });
    expect(await run()).toEqual({ stdout: "", stderr: expect.stringMatching(message), code: 1 });
    expect(readdirSync(box.path("tmp"))).toEqual([]);
  });

  test.for(Object.keys(ROUGH_HOSTS))("it installs from a host that %s", async (host, { box }) => {
    const { run } = await setUp(box, { intercept: ROUGH_HOSTS[host], script: largeScript("1.0.0") });
    expect(await run()).toMatchObject({ stdout: "1.0.0\n", code: 0 });
  });

  test.runIf(spawnSync("unshare", ["-rm", "true"]).status === 0)(
    "a curl that has a /tmp of its own will do",
    async ({ box }) => {
      const { run } = await setUp(box);
      const curl = `#!/bin/sh\nexec unshare -rm sh -c 'mount -t tmpfs none "$TMPDIR" && exec "$0" "$@"' ${program("curl")} "$@"`;
      expect((await run([], { PATH: `${box.write({ curl }, "snap")}:${box.env.PATH}` })).stdout).toContain("__install");
    },
  );

  test("a channel is named to a binary that knows of channels", async ({ box }) => {
    const { run } = await setUp(box);
    fakeRelease(box, "2.0.0-rc.1");
    fakeRelease(box, "2.0.0-beta.1", {
      script: '#!/bin/sh\nif [ "$2" = --help ]; then echo --channel; else echo beta "$3"; fi',
    });
    expect((await run(["--channel", "beta"])).stdout).toBe("beta --channel=beta\n");
    expect((await run(["--channel=rc"])).stdout).toMatch(/^2\.0\.0-rc\.1 (?!.*--channel)/);
    expect(await run(["--channel", "../x"])).toMatchObject({
      stderr: expect.stringContaining("not the name of a channel"),
      code: 2,
    });
  });

  for (const tools of [
    ["wget", "sha256sum"],
    ["curl", "shasum"],
    ["curl", "openssl"],
  ]) {
    test.runIf(tools.every(program))(`${tools.join(" and ")} are enough`, async ({ box }) => {
      expect((await (await setUp(box)).run([], { PATH: pathWith(box, [...BASICS, ...tools]) })).stdout).toContain(
        "__install",
      );
    });
  }

  test.for([
    ["curl", "password"],
    ["curl", "token"],
    ["wget", "password"],
  ])("with %s, a %s goes to its own origin and nowhere else", async ([tool, kind], { box, skip }) => {
    skip(!program(tool));
    const seen = [];
    const storage = await serve(box.path("release"), ({ headers }) => void seen.push(headers.authorization));
    const wanted = kind === "token" ? 'Bearer hunter2"' : `Basic ${btoa("me:hunter2/@")}`;
    const intercept = ({ url, headers }, response) =>
      headers.authorization === wanted
        ? response.writeHead(302, { location: storage.url + url }).end()
        : response.writeHead(401, { "www-authenticate": 'Basic realm="releases"' }).end();
    const { url, run } = await setUp(box, { intercept });
    // This stand-in shows the words that other users could read.
    box.write({ [tool]: `#!/bin/sh\necho "$@" >>${box.path("words")}\nexec ${program(tool)} "$@"` }, "only");
    const login =
      kind === "token"
        ? { ACME_RELEASE_TOKEN: 'hunter2"' }
        : { ACME_RELEASE_URL: url.replace("//", "//me:hunter2%2F%40@") };
    const env = { PATH: pathWith(box, [...BASICS, "sha256sum"]), ...login };
    const [done, failed] = [await run([], env), await run(["9.9.9"], env)];
    expect([done.stdout, failed.code]).toEqual([`1.0.0 bun-${platform} __install --url=${url}\n`, 1]);
    expect(done.stderr + failed.stderr + readFileSync(box.path("words"))).not.toContain("hunter2");
    expect(new Set(seen)).toEqual(new Set([undefined]));
  });

  test.runIf(program("busybox"))("BusyBox alone is enough", async ({ box }) => {
    const PATH = pathWith(box, [...BASICS.filter((name) => !/getconf|ldd/.test(name)), "wget", "sha256sum"], () =>
      program("busybox"),
    );
    const { run } = await setUp(box, { targets: [`bun-${platform.replace("-musl", "")}`] });
    expect((await succeed(run([], { PATH }, [program("busybox"), "sh"]))).stdout).toContain("__install");
  });

  test("with no hash tool it refuses", async ({ box }) => {
    const result = await (await setUp(box)).run([], { PATH: pathWith(box, [...BASICS, "curl"]) });
    expect(result).toEqual({
      stdout: "",
      stderr: expect.stringContaining("needs sha256sum, shasum or openssl"),
      code: 1,
    });
  });

  const pretend = (box, system, cpu, programs) => {
    const scripts = { uname: `if [ "$1" = -s ]; then echo ${system}; else echo ${cpu}; fi`, ...programs };
    const files = Object.entries(scripts).map(([name, code]) => [name, `#!/bin/sh\n${code}`]);
    return { PATH: `${box.write(Object.fromEntries(files), "pretend")}:${box.env.PATH}` };
  };
  const ALPINE = { getconf: "exit 1", ldd: "echo musl libc >&2; exit 1" };
  const targets = ["bun-linux-x64", "bun-linux-arm64-musl", "bun-linux-x64-musl", "bun-darwin-x64", "bun-darwin-arm64"];

  test.for([
    ["a glibc host that also has musl", "Linux", "x86_64", { ...ALPINE, getconf: "echo glibc 2.36" }, "bun-linux-x64"],
    ["Alpine", "Linux", "aarch64", ALPINE, "bun-linux-arm64-musl"],
    ["a shell under Rosetta", "Darwin", "x86_64", { sysctl: "echo 1" }, "bun-darwin-arm64"],
    ["an Intel Mac", "Darwin", "x86_64", { sysctl: "exit 1" }, "bun-darwin-x64"],
  ])("%s gets the right build", async ([, system, cpu, programs, target], { box }) => {
    const { run } = await setUp(box, { targets });
    expect((await run([], pretend(box, system, cpu, programs))).stdout).toContain(` ${target} `);
  });

  test("Apple Silicon gets the Intel build where there is no other", async ({ box }) => {
    const { run } = await setUp(box, { targets: ["bun-darwin-x64"] });
    expect((await run([], pretend(box, "Darwin", "arm64", { sysctl: "echo 1" }))).stdout).toContain(" bun-darwin-x64 ");
  });

  test("Alpine without libstdc++ is told which packages it lacks", async ({ box }) => {
    const { run } = await setUp(box, { targets, script: "#!/bin/sh\necho Error loading shared library >&2; exit 127" });
    expect(await run([], pretend(box, "Linux", "x86_64", ALPINE))).toMatchObject({
      stderr: expect.stringContaining("apk add libstdc++ libgcc"),
      code: 1,
    });
  });
});
