// A block of code after a line such as "`src/cli.ts`:" is a file of the page's app. A console block is run in that app.
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "vitest";
import { test } from "../support/box.js";
import { isWindows, platform, root } from "../support/machine.js";
import { succeed } from "../support/process.js";

const pages = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync(join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(root, page), "utf8");

test.skipIf(isWindows).for(pages.filter((page) => read(page).includes("```console")))(
  "the examples of %s compile, and print what it shows",
  async (page, { box }) => {
    const files = [...read(page).matchAll(/^`([\w./-]+)`:\n\n```\w+\n([\s\S]*?)^```/gm)].map(([, name, code]) => [
      name,
      code,
    ]);
    expect(files).toHaveLength(read(page).match(/^```(ts|js|json)$/gm).length);
    await succeed(box.bootline(["init", ".", "--name", "acme"]));
    box.write(Object.fromEntries(files));
    for (const name of ["commander", "@types/node", "undici-types"])
      cpSync(join(root, "node_modules", name), join(box.cwd, "node_modules", name), { recursive: true });
    expect(await box.exec(process.execPath, [join(root, "node_modules/typescript/bin/tsc")])).toMatchObject({
      stdout: "",
      code: 0,
    });
    await succeed(box.bootline(["build", "-t", `bun-${platform}`, "-t", "js"]));
    symlinkSync(join(root, "node_modules/vitest"), join(box.cwd, "node_modules/vitest"));
    // A page may give the app another cli.ts, which the scaffold's own test knows nothing of.
    const tests = files.flatMap(([name]) => (name.startsWith("test/") ? [name] : []));
    if (tests.length > 0)
      await succeed(box.exec(process.execPath, ["node_modules/vitest/vitest.mjs", "run", ...tests]));

    const env = { PATH: `${join(box.cwd, `dist/bun-${platform}`)}:${box.env.PATH}` };
    for (const [, block] of read(page).matchAll(/^```console\n([\s\S]*?)^```/gm)) {
      for (const [, line, output] of block.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
        expect((await box.exec("sh", ["-c", `exec 2>&1; ${line}`], { env })).stdout).toBe(output);
      }
    }
  },
);

test.for(pages)("the links of %s lead somewhere", (page) => {
  const broken = [...read(page).matchAll(/\]\((?!https:)([^)#]+)(?:#([^)]+))?\)/g)].filter(([, path, anchor]) => {
    const target = join(dirname(page), path);
    if (!existsSync(join(root, target))) return true;
    const slug = (heading) =>
      heading
        .toLowerCase()
        .replace(/^#+ |[^\w -]/g, "")
        .replaceAll(" ", "-");
    return (
      anchor &&
      !read(target)
        .match(/^#+ .*/gm)
        .map(slug)
        .includes(anchor)
    );
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
