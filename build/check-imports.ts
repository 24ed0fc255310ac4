// Imports run one way: a file may import from its own layer, and from those before it. The argument is the source folder.
import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { walk } from "../src/runtime/host/files/walk.ts";

/**
 * A file belongs to the longest of these that its path starts with, so "testing" is both the file and the folder.
 * A new folder goes after all that it imports, and before all that imports it.
 */
const LAYERS = [
  ...["vendor/", "errors.ts", "text/", "define/", "host/", "library.ts", "program/", "plugins/", "dotenv/", "config/"],
  ...["install/", "boot/run/", "boot/stages/", "boot/fast-paths/", "mcp/", "builtins/", "boot/", "index.ts", "testing"],
]
  .map((layer) => `runtime/${layer}`)
  .concat(["toolchain/", "release/", "publish/", "adopt/", "cli/"].map((layer) => `tool/${layer}`));

function rankOf(file: string): number {
  const [layer] = LAYERS.filter((each) => file.startsWith(each)).sort((a, b) => b.length - a.length);
  return LAYERS.indexOf(layer ?? "");
}

const source = process.argv[2] ?? "src";
const problems = walk(source)
  .filter((file) => /(?<!\.d)\.ts$/.test(file))
  .flatMap((file) => {
    if (rankOf(file) < 0) return [`${file} is in no layer`];
    const specifiers = readFileSync(join(source, file), "utf8").matchAll(/\b(?:from|import)[ (]"(\.[^"]+\.ts)"/g);
    const imported = [...specifiers].map(([, specifier = ""]) => posix.join(file, "..", specifier));
    return imported
      .filter((each) => rankOf(each) > rankOf(file))
      .map((each) => `${file} imports ${each}, of a later layer`);
  });
for (const problem of problems) console.error(`${problem}: see build/check-imports.ts`);
process.exitCode = problems.length > 0 ? 1 : 0;
