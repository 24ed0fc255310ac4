// Each case is a command that does real work with a real library. `bootline verify` compares its builds with plain Node.
// With CORPUS_QUICK, many cases share one app, and each gets only one package manager's layout.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, test } from "vitest";
import { Box } from "../support/box.js";
import { expectVerified, installTools, readCases } from "./cases.js";

const QUICK_APPS = 6;
const cases = readCases("apps");
const managers = ["npm", "pnpm"];
const apps = process.env.CORPUS_QUICK
  ? Array.from({ length: QUICK_APPS }, (_, at) => [managers[at % 2], cases.filter((_, id) => id % QUICK_APPS === at)])
  : cases.flatMap((each) => managers.map((manager) => [manager, [each]]));

let tools;
beforeAll(async () => {
  tools = await installTools("apps");
});

test.concurrent.for(apps.map(([manager, group]) => [manager, group.map(({ name }) => name).join(", "), group]))(
  "%s: %s",
  { timeout: 1_500_000 },
  async ([manager, , group], { expect, onTestFinished }) => {
    const box = Object.assign(new Box(), { limit: 1_200_000 });
    onTestFinished(() => box.remove());
    const dependencies = Object.assign({}, ...group.map((each) => each.dependencies));
    const verify = group.map(({ name }) => ({ args: [name] }));
    box.write({
      "package.json": { name: "acme", version: "1.0.0", type: "module", dependencies, bootline: { verify } },
      "src/cli.js": "export default {};",
      ...Object.fromEntries(
        group.map(({ name }) => [`src/commands/${name}.js`, `export { default } from "../cases/${name}/main.js";`]),
      ),
    });
    for (const { name, source, main } of group)
      cpSync(source, join(box.cwd, "src/cases", name, source === main ? "main.js" : ""), { recursive: true });
    await tools.install[manager](box);

    const verified = await box.bootline(["verify", "--json"], { env: tools.env });
    const results = expectVerified(expect, verified, group);
    // What Bun lacks is the only thing that a case may be warned of.
    expect.soft(verified.stderr).not.toMatch(/warning: (?!this code uses what Bun)/);

    for (const [index, { name, differsOnBun }] of group.entries()) {
      const { stdout, exitCode } = results[index].source;
      expect([stdout, exitCode], `${name} under plain Node`).toEqual([expect.stringMatching(/\S/), 0]);
      if (differsOnBun) continue;
      const dev = await box.bootline(["dev", name], {
        cwd: box.folder(`cwd/run-${index}`),
        env: tools.env,
        limit: 60_000,
      });
      expect.soft(dev, `${name} under dev`).toMatchObject({ stdout, code: 0 });
    }
  },
);
