import { join } from "node:path";
import { exe, platform } from "./machine.js";
import { succeed } from "./process.js";

export const command = (body) => `import { defineCommand } from "bootline";\nexport default defineCommand(${body});\n`;

/** Writes a small app named acme into the box's working directory. */
export function writeApp(box, files = {}, json = {}) {
  return box.write({
    "package.json": { name: "acme", version: "1.0.0", type: "module", ...json },
    "src/cli.ts":
      'import { defineCli } from "bootline";\nexport default defineCli({ builtins: ["completion", "update"] });',
    "src/commands/hi.ts": command('{ description: "Say hi", run: () => console.log("hi") }'),
    ...files,
  });
}

/** Builds a folder for this machine, into a folder of its own. Returns the command line for each runtime, or "js". */
export async function buildApp(box, runtimes, { name = "acme", folder = box.cwd } = {}) {
  const out = box.path("out", name);
  const targets = runtimes.map((runtime) => (runtime === "js" ? runtime : `${runtime}-${platform}`));
  await succeed(box.bootline(["build", folder, "--out", out, ...targets.flatMap((target) => ["-t", target])]));
  return targets.map((target) =>
    target === "js" ? [process.execPath, join(out, "js", `${name}.js`)] : [join(out, target, name + exe)],
  );
}
