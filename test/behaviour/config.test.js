import { spawnSync } from "node:child_process";
import {
  chmodSync,
  cpSync,
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { inEachLanguageLaunch } from "../support/language.js";
import { commandFor } from "../support/launches.js";
import { isFull, root } from "../support/machine.js";
import { succeed } from "../support/process.js";

const run = (box, line, options) => box.run(line.split(" "), options);
const json = (box, line, options) => box.json([...line.split(" "), "--json"], options);
const canMount = process.platform === "linux" && spawnSync("unshare", ["-rm", "true"]).status === 0;
const userFile = (box) => join(box.state, "config.json");
const writeUser = (box, content) => box.write({ "acme/config.json": content }, "home");

inEachLanguageLaunch((anyTest, launch) => {
  // What hardly depends on the launch is left out of the slow ones.
  const isQuick = launch.name === "bun binary" || launch.wine || (isFull && launch.emulator.length === 0);
  const test = anyTest.runIf(isQuick);

  // Without a build, the keys of the other commands are not known.
  const withBuild = test.runIf(launch.built);

  anyTest(
    "a value comes from a flag, a variable, the nearest project file, the user's file or the default",
    async ({ box }) => {
      const cwd = box.folder("cwd/a/b");
      const region = async (line, env) => (await json(box, line, { cwd, env })).region;
      expect(await region("show")).toBe("eu");
      writeUser(box, { region: "user" });
      expect(await region("show")).toBe("user");
      box.write({
        "acme.config.json": { region: "far" },
        "a/acme.config.json": { region: "near", show: { out: "built" } },
      });
      expect(await json(box, "show", { cwd })).toMatchObject({
        region: "near",
        out: box.guest(join(box.cwd, "a/built")),
      });
      box.write({ "a/b/.env": "ACME_REGION=dotenv" });
      expect(await region("show")).toBe("dotenv");
      expect(await region("show --region flag")).toBe("flag");
    },
  );

  anyTest("the stored file of format 1 opens whole", async ({ box }) => {
    cpSync(join(root, "test/fixtures/stored/format-1/acme/config.json"), userFile(box));
    const { stdout, stderr } = await run(box, "db seed --json");
    expect([JSON.parse(stdout), stderr]).toEqual([{ url: "remote", rows: 5, dryRun: true, region: "us" }, ""]);
    expect(await json(box, "show")).toMatchObject({ level: 2, tag: ["x", "y"], set: { A: "1" } });
  });

  anyTest("set, get, list and unset agree, and show where a value comes from", async ({ box }) => {
    for (const line of [
      "db.seed.dry-run yes",
      "show.tag x y",
      "show.set A=1 B=2",
      "show.site https://a.test/x",
      "db.url remote",
    ])
      await succeed(run(box, `config set ${line}`));
    expect(JSON.parse(readFileSync(userFile(box), "utf8"))).toEqual({
      db: { seed: { dryRun: true }, url: "remote" },
      show: { tag: ["x", "y"], set: { A: "1", B: "2" }, site: "https://a.test/x" },
    });
    expect((await json(box, "show")).site).toBe("a.test");
    expect((await run(box, "config get show.set")).stdout).toBe("A=1\nB=2\n");
    const { stdout } = await run(box, "config list", { env: { ACME_REGION: "us" } });
    for (const line of [
      /^region +us +ACME_REGION$/m,
      /^db.url +remote +.*config.json:6$/m,
      /^db.seed.rows +10 +default$/m,
      /^editor +- +unset$/m,
    ])
      expect(stdout).toMatch(line);
    expect(await json(box, "config unset db.seed.dryRun")).toMatchObject({ removed: true });
    expect(JSON.parse(readFileSync(userFile(box), "utf8")).db).toEqual({ url: "remote" });
    expect((await run(box, "config path")).stdout).toBe(`${box.guest(userFile(box))}\n`);
  });

  test("a project's file sets neither a secret nor what is the user's alone", async ({ box }) => {
    box.write({ "acme.config.json": { token: "stolen", editor: "evil", show: { yes: true } } });
    const { stdout, stderr } = await run(box, "show --json");
    expect(stdout + stderr).not.toMatch(/stolen|evil|"yes": true/);
    expect(stderr.match(/acme.config.json:1: ignoring/g)).toHaveLength(3);
  });

  const TEXT = '// café\n{\n  "region": "zürich", // mine\n}\n';
  test.for([
    ["a BOM", Buffer.from(`\ufeff${TEXT}`)],
    ["UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
    ["UTF-16, big-endian", Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16()],
    ["CRLF", TEXT.replaceAll("\n", "\r\n")],
  ])(
    "a file with %s reads as the clean one, and keeps its comments when it is changed",
    async ([name, content], { box }) => {
      writeUser(box, content);
      expect((await json(box, "show")).region).toBe("zürich");
      await succeed(run(box, "config set editor vi"));
      const changed = TEXT.replace("}", '  "editor": "vi",\n}');
      expect(readFileSync(userFile(box), "utf8")).toBe(name === "CRLF" ? changed.replaceAll("\n", "\r\n") : changed);
    },
  );

  test.for([
    [
      '{ "db": {\n"seed": {\n"rows": "many" } } }',
      /"many" for --rows \(from .*config.json:3, key "db.seed.rows"\): expected an integer/,
    ],
    ['{\n"db.seed.rows": 1.5 }', /config.json:2, key "db.seed.rows"\): expected an integer/],
    ['{ "region": { "a": 1 } }', /config.json:1, key "region"\): expected a string/],
    ['{ "token": 12345678 }', /invalid value for --token/],
    ['{\n"db": {\n"url": remote }\n}', /config.json:3: invalid symbol, near the key "db.url"/],
    ["[]", /config.json:1: a config file must hold an object/],
    [`{"a":${"[".repeat(500_000)}`, /nested too deeply/],
    [" ".repeat(2 ** 20 + 1), /config.json: it is over the 1 MiB limit/],
  ])("wrong file %# stops a command, and neither config, doctor nor update", async ([content, problem], { box }) => {
    writeUser(box, content);
    const { stderr, code } = await run(box, "db seed");
    expect([stderr, code > 0]).toEqual([expect.stringMatching(problem), true]);
    expect((await succeed(run(box, "config list"))).stderr).toMatch(problem);
    expect((await json(box, "doctor")).problems).toEqual([expect.stringMatching(problem)]);
    expect((await run(box, "update")).stderr).toMatch(/was not put there by the installer|running from scripts/);
  });

  withBuild("an unknown key is a warning with a suggestion, and unset removes it", async ({ box }) => {
    writeUser(box, '{ "$schema": "x", "region": null,\n"db": { "seed": { "rwos": 1 } }, "\\u001b[2J": 1 }');
    const { stderr } = await succeed(run(box, "show"));
    expect(stderr).toBe(
      `warning: ${box.guest(userFile(box))}:2: unknown key "db.seed.rwos". Did you mean "db.seed.rows"?\nwarning: ${box.guest(userFile(box))}:2: unknown key "\\u001b[2J"\n`,
    );
    await succeed(run(box, "config unset db.seed.rwos"));
    expect((await run(box, "show")).stderr).not.toContain("rwos");
  });

  test("set refuses a wrong key, a wrong value and a broken file, and changes nothing", async ({ box }) => {
    for (const [line, problem] of [
      ["regoin us", 'Did you mean "region"?'],
      ["db.seed.rows many", "expected an integer"],
      ["show.site nowhere", "show.site"],
      ["show.yes 1", "cannot be set"],
      ["region a b", "takes one value"],
    ])
      expect(await run(box, `config set ${line}`)).toMatchObject({ stderr: expect.stringContaining(problem), code: 2 });
    expect(existsSync(userFile(box))).toBe(false);
    writeUser(box, '{ "editor": "vi" "region": "us" }');
    expect(await run(box, "config set region eu")).toMatchObject({
      stderr: expect.stringContaining("Nothing was changed"),
      code: 1,
    });
    expect(readFileSync(userFile(box), "utf8")).toBe('{ "editor": "vi" "region": "us" }');
  });

  test("a file in another code page is refused by its line, and left as it is", async ({ box }) => {
    const content = Buffer.from('{\n"region": "z\xfcrich" }', "latin1");
    writeUser(box, content);
    for (const line of ["show", "config set editor vi"])
      expect(await run(box, line)).toMatchObject({ stderr: expect.stringContaining("line 2 is not UTF-8"), code: 1 });
    expect(readFileSync(userFile(box))).toEqual(content);
  });

  test("set repeats no word that it rejects, and logs none", async ({ box }) => {
    for (const line of [
      "s3cr3t token",
      "db.seed.rows s3cr3t",
      "show.site s3cr3t",
      "token --s3cr3t",
      "region us s3cr3t",
    ]) {
      const { stderr, code } = await run(box, `config set ${line}`);
      expect([stderr, code], line).toEqual([expect.not.stringContaining("s3cr3t"), 2]);
    }
    expect(JSON.stringify(box.logRecords())).not.toContain("s3cr3t");
  });

  test("a copy that a killed set left behind goes with the next change", async ({ box }) => {
    box.write({ "config.json": { token: "s3cr3t" }, "config.json.4242.tmp": { token: "s3cr3t" } }, "home/acme");
    await succeed(run(box, "config unset token"));
    expect(existsSync(`${userFile(box)}.4242.tmp`)).toBe(false);
  });

  test("only get shows a secret, and the log never has it", async ({ box }) => {
    const shown = [];
    for (const line of [
      "config set token s3cr3t",
      "config list",
      "config list --json",
      "doctor",
      "doctor --json",
      "help --json",
    ])
      shown.push(await succeed(run(box, line)));
    expect((await run(box, "config get token")).stdout).toBe("s3cr3t\n");
    expect(JSON.stringify([shown, box.logRecords()])).not.toContain("s3cr3t");
  });

  anyTest.runIf(launch.target && !launch.windows)(
    "changes at the same time all last, in a private file behind a link",
    async ({ box }) => {
      const real = join(box.write({ "config.json": "// mine" }, "dotfiles"), "config.json");
      mkdirSync(box.state);
      symlinkSync(real, userFile(box));
      const keys = ["region", "editor", "token", "db.url", "ship.image", "show.tag"];
      await Promise.all(keys.map((key) => succeed(run(box, `config set ${key} x`))));
      expect((await json(box, "config list")).filter(({ source }) => source === "user")).toHaveLength(keys.length);
      expect([lstatSync(userFile(box)).isSymbolicLink(), statSync(real).mode & 0o777]).toEqual([true, 0o600]);
    },
  );

  const onFiles = test.skipIf(launch.windows);
  const stored = (file) => JSON.parse(readFileSync(file, "utf8"));

  onFiles("the file stays a hard link, or a link to a file that is not there yet", async ({ box }) => {
    const real = join(box.write({ "config.json": { region: "a much longer value" } }, "dotfiles"), "config.json");
    mkdirSync(box.state);
    linkSync(real, userFile(box));
    await succeed(run(box, "config set region us"));
    expect(stored(real)).toEqual({ region: "us" });

    for (const file of [real, userFile(box)]) rmSync(file);
    symlinkSync("../../dotfiles/config.json", userFile(box));
    await succeed(run(box, "config set region ap"));
    expect(stored(real)).toEqual({ region: "ap" });
  });

  onFiles("the file keeps its mode, and a read-only one is refused", async ({ box }) => {
    writeUser(box, {});
    chmodSync(userFile(box), 0o664);
    await succeed(run(box, "config set region us"));
    expect(statSync(userFile(box)).mode & 0o777).toBe(0o664);
    chmodSync(userFile(box), 0o444);
    for (const line of ["config set region ap", "config unset region"])
      expect(await run(box, line)).toMatchObject({ stderr: expect.stringContaining("it is read-only"), code: 1 });
    expect(stored(userFile(box))).toEqual({ region: "us" });
  });

  onFiles.runIf(canMount).for(["rw", "ro"])(
    "a file that is mounted into a %s folder is written in place",
    async (mode, { box }) => {
      writeUser(box, {});
      box.write({ "host.json": {} });
      const mount = `mount --bind -o ${mode} "$ACME_HOME" "$ACME_HOME" && mount --bind host.json "$ACME_HOME/config.json"`;
      await succeed(
        box.exec("unshare", [
          "-rm",
          "sh",
          "-c",
          `${mount} && "$@" config set region us`,
          "sh",
          ...commandFor(launch, []),
        ]),
      );
      expect(stored(join(box.cwd, "host.json"))).toEqual({ region: "us" });
    },
  );

  test("set reads a value from stdin, a line for each item, and refuses an empty one", async ({ box }) => {
    await succeed(run(box, "config set token", { stdin: " s3cr3t\r\n" }));
    await succeed(run(box, "config set show.tag", { stdin: Buffer.from("\ufeffa b\r\né\r\n", "utf16le") }));
    expect(await run(box, "config set region")).toMatchObject({
      stderr: expect.stringContaining("stdin is empty"),
      code: 2,
    });
    expect(stored(userFile(box))).toEqual({ token: " s3cr3t", show: { tag: ["a b", "é"] } });
    expect(JSON.stringify(box.logRecords())).not.toContain("s3cr3t");
  });

  onFiles("set asks on a terminal, and hides a secret", async ({ box }) => {
    const ask = (key, keys) =>
      box.terminal(commandFor(launch, ["config", "set", key]), { steps: [[`${key}: `, keys]] });
    expect(await ask("token", "s3cr3t\r")).toEqual({ screen: expect.not.stringContaining("s3cr3t"), code: 0 });
    expect((await ask("region", "mars\r")).screen).toContain("mars");
    expect(await ask("token", "other\x03")).toEqual({ screen: expect.not.stringContaining("error"), code: 130 });
    expect(stored(userFile(box))).toEqual({ token: "s3cr3t", region: "mars" });
  });
});
