import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { buildApp, command, writeApp } from "../../support/app.js";
import { Box, test } from "../../support/box.js";
import { isFull, runtimes } from "../../support/machine.js";

const packageWith = (name, files) =>
  Object.entries({ "package.json": { name, version: "1.0.0" }, ...files }).map(([file, text]) => [
    `node_modules/${name}/${file}`,
    text,
  ]);

// One of each thing for which the build generates code.
const FILES = {
  "src/commands/hi.ts": `import "early";
import { Worker } from "node:worker_threads";
import files from "on-disk";
import { shared } from "../shared.ts";
${command(`{ async run() {
  new Worker(new URL("../worker.ts", import.meta.url));
  console.log(files, shared, process.execPath.length > 0, (await import(\`../texts/\${shared}.ts\`)).default);
} }`)}`,
  "src/commands/other.ts": `import { shared } from "../shared.ts";\n${command("{ run: () => shared }")}`,
  "src/shared.ts": 'export const shared = process.env.WORD ?? "one";',
  "src/texts/one.ts": 'export default "first";',
  "src/worker.ts": "export {};",
  ...Object.fromEntries([
    ...packageWith("early", { "index.js": 'try { require("absent") } catch {} globalThis.early = true;' }),
    ...packageWith("on-disk", { "index.js": 'module.exports = "files";' }),
  ]),
};

test.for(isFull ? runtimes : ["bun"])(
  "on %s, the same source gives the same bytes in any folder",
  async (runtime, { box }) => {
    const other = new Box();
    const build = async (each, folder) => {
      writeApp({ write: (files) => each.write(files, folder) }, FILES, { bootline: { unpack: ["on-disk"] } });
      const [[binary]] = await buildApp(each, [runtime], { folder: each.path(folder) });
      expect((await each.exec(binary, ["hi"])).stdout).toBe("files one true first\n");
      return readFileSync(binary);
    };
    const [a, b] = await Promise.all([build(box, "a"), build(other, "deep/er/down")]).finally(() => other.remove());
    expect(a.equals(b)).toBe(true);
  },
);
