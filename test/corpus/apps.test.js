// Each case is a command that does real work with a real library. What it prints under plain Node is the right answer.
// With CORPUS_QUICK, many cases share one app, and each gets only one package manager's layout.
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, test } from "vitest";
import { Box } from "../support/box.js";
import { exe, platform, runtimes } from "../support/machine.js";
import { succeed } from "../support/process.js";
import { installTools, readCases } from "./cases.js";

const QUICK_APPS = 6;
const cases = readCases("apps");
const managers = ["npm", "pnpm"];
const apps = process.env.CORPUS_QUICK
  ? Array.from({ length: QUICK_APPS }, (_, at) => [managers[at % 2], cases.filter((_, id) => id % QUICK_APPS === at)])
  : cases.flatMap((each) => managers.map((manager) => [manager, [each]]));
const targets = [...runtimes, "js"];

let tools;
beforeAll(async () => {
  tools = await installTools("apps");
});

test.concurrent.for(apps.map(([manager, group]) => [manager, group.map(({ name }) => name).join(", "), group]))(
  "%s: %s",
  { timeout: 900_000 },
  async ([manager, , group], { expect, onTestFinished }) => {
    const box = Object.assign(new Box(), { limit: 600_000 });
    onTestFinished(() => box.remove());
    const dependencies = Object.assign({}, ...group.map((each) => each.dependencies));
    box.write({
      "package.json": { name: "acme", version: "1.0.0", type: "module", dependencies },
      "src/cli.js": "export default {};",
      "plain.js": "await (await import(`./src/cases/` + process.argv[2] + `/main.js`)).default.run();",
      ...Object.fromEntries(
        group.map(({ name }) => [`src/commands/${name}.js`, `export { default } from "../cases/${name}/main.js";`]),
      ),
    });
    for (const { name, source, main } of group)
      cpSync(source, join(box.cwd, "src/cases", name, source === main ? "main.js" : ""), { recursive: true });
    await tools.install[manager](box);

    let runs = 0;
    const outcome = async (running) => {
      const { stdout, stderr, code } = await running;
      return { stdout, code, ...(code !== 0 && { stderr }) };
    };
    const options = (folder) => ({ cwd: box.folder(`${folder}/run-${runs++}`), env: tools.env, limit: 60_000 });
    const expected = {};
    for (const { name } of group) {
      expected[name] = await outcome(box.exec(tools.node, [join(box.cwd, "plain.js"), name], options("elsewhere")));
      expect(expected[name], `${name} under plain Node`).toEqual({ stdout: expect.stringMatching(/\S/), code: 0 });
      expect
        .soft(await outcome(box.bootline(["dev", name], options("cwd"))), `${name} under dev`)
        .toEqual(expected[name]);
    }

    const names = targets.map((target) => (target === "js" ? target : `${target}-${platform}`));
    const built = await succeed(
      box.bootline(["build", "--out", box.path("out"), ...names.flatMap((name) => ["-t", name])], { env: tools.env }),
    );
    if (process.env.CORPUS_NOTES) console.log(built.stdout);
    expect.soft(built.stderr).not.toContain("warning");
    rmSync(box.cwd, { recursive: true });
    for (const target of names) {
      const [file, ...words] =
        target === "js" ? [tools.node, box.path("out/js/acme.js")] : [box.path("out", target, `acme${exe}`)];
      for (const { name } of group)
        expect
          .soft(await outcome(box.exec(file, [...words, name], options("elsewhere"))), `${name} in ${target}`)
          .toEqual(expected[name]);
    }
  },
);
