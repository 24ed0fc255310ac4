// Writes one CLI in each framework, each the way that starts fastest: commands load lazily, and oclif has its manifest.
// Every command takes <name>, --count and --loud. Every tenth also imports zod and yaml; cmd7 is a light one.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

export function put(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === "string" ? content : JSON.stringify(content));
  }
}

const range = (count) => Array.from({ length: count }, (_, id) => id);
const imports = (id) => (id % 10 ? "" : 'import YAML from "yaml";\nimport { z } from "zod";\n');
const work = (id) =>
  id % 10
    ? `console.log("cmd${id} " + name + " " + count);`
    : "console.log(YAML.stringify(z.object({ name: z.string() }).parse({ name })) + count);";

/** On top of the scaffold, whose defaults stay as they are. */
export function bootlineCommands(count) {
  const command = (id) => `${imports(id)}import { defineCommand } from "bootline";
export default defineCommand({
  description: "Command ${id}",
  args: { name: { type: "string", required: true } },
  options: { count: { type: "integer", default: 1 }, loud: { type: "boolean" } },
  run({ args: { name }, options: { count } }) { ${work(id)} },
});`;
  return Object.fromEntries(range(count).map((id) => [`src/commands/cmd${id}.ts`, command(id)]));
}

export function peerFiles(count) {
  const all = (line, glue = "\n") => range(count).map(line).join(glue);
  const load = (id) => `(await import("./work/cmd${id}.mjs")).default`;
  const commands = range(count).flatMap((id) => [
    [`work/cmd${id}.mjs`, `${imports(id)}export default (name, count) => { ${work(id)} };`],
    [
      `citty/cmd${id}.mjs`,
      `${imports(id)}export default { meta: { name: "cmd${id}", description: "Command ${id}" },
        args: { name: { type: "positional" }, count: { type: "string", default: "1" }, loud: { type: "boolean" } },
        run({ args: { name, count } }) { ${work(id)} } };`,
    ],
    [
      `oclif/commands/cmd${id}.js`,
      `${imports(id)}import { Args, Command, Flags } from "@oclif/core";
      export default class extends Command {
        static description = "Command ${id}";
        static args = { name: Args.string({ required: true }) };
        static flags = { count: Flags.integer({ default: 1 }), loud: Flags.boolean() };
        async run() { const { args: { name }, flags: { count } } = await this.parse(this.ctor); ${work(id)} } }`,
    ],
  ]);
  const stricli = (id) => `cmd${id}: buildCommand({ docs: { brief: "Command ${id}" },
    async loader() { const work = ${load(id)}; return (flags, name) => work(name, flags.count); },
    parameters: { positional: { kind: "tuple", parameters: [{ brief: "name", parse: String }] },
      flags: { count: { kind: "parsed", parse: Number, default: "1", brief: "count" }, loud: { kind: "boolean", brief: "loud" } } } })`;
  return {
    ...Object.fromEntries(commands),
    "floor.mjs": 'console.log("0.1.0");',
    "citty.mjs": `import { runMain } from "citty";
      runMain({ meta: { name: "app", version: "0.1.0" },
        subCommands: { ${all((id) => `cmd${id}: async () => (await import("./citty/cmd${id}.mjs")).default`, ",\n")} } });`,
    "stricli.mjs": `import { buildApplication, buildCommand, buildRouteMap, run } from "@stricli/core";
      const root = buildRouteMap({ docs: { brief: "app" }, routes: { ${all(stricli, ",\n")} } });
      await run(buildApplication(root, { name: "app", versionInfo: { currentVersion: "0.1.0" } }), process.argv.slice(2), { process });`,
    "commander.mjs": `import { Command } from "commander";
      const app = new Command("app").version("0.1.0");
      ${all((id) => `app.command("cmd${id} <name>").description("Command ${id}").option("--count <n>", "", "1").option("--loud").action(async (name, { count }) => ${load(id)}(name, count));`)}
      await app.parseAsync();`,
    "yargs.mjs": `import yargs from "yargs";
      const app = yargs(process.argv.slice(2)).version("0.1.0");
      ${all((id) => `app.command("cmd${id} <name>", "Command ${id}", { count: { type: "number", default: 1 }, loud: { type: "boolean" } }, async ({ name, count }) => ${load(id)}(name, count));`)}
      await app.parseAsync();`,
    "oclif/package.json": {
      name: "app",
      version: "0.1.0",
      type: "module",
      files: ["."],
      oclif: { bin: "app", commands: "./commands" },
    },
    "oclif/run.js": 'import { execute } from "@oclif/core";\nawait execute({ dir: import.meta.url });',
    "oclif/manifest.js": `import { writeFileSync } from "node:fs";
      import { Plugin } from "@oclif/core";
      const plugin = new Plugin({ root: import.meta.dirname, type: "core", ignoreManifest: true, errorOnManifestCreate: true });
      await plugin.load();
      writeFileSync(import.meta.dirname + "/oclif.manifest.json", JSON.stringify(plugin.manifest));`,
  };
}

export const FLOOD = 'for (let line = 0; line < 200000; line++) console.log("line " + line + " of the output");';
