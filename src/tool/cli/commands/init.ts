import { usageError } from "../../../runtime/errors.ts";
import { printLine } from "../../../runtime/host/output/progress.ts";
import { defineCommand } from "../../../runtime/index.ts";
import { type Adopted, adopt, findExistingCli } from "../../adopt/adopt.ts";
import { isWithin } from "../../toolchain/paths.ts";
import { quoteIfNeeded } from "../../toolchain/shell-words.ts";
import { shortPath } from "../build-summary.ts";
import { type Scaffolded, scaffold } from "../scaffold.ts";
import { openToolchain } from "../toolchain.ts";

export default defineCommand({
  description:
    "Start an app, or set up the release of a CLI that exists\nA new app gets a test, a README and a release workflow. An existing CLI is tried on Bun and Node, and gets settings and the workflow.",
  args: { dir: { type: "path", required: true, description: "A new or empty folder, or that of a CLI" } },
  options: { name: { type: "string", description: "A new app's name; the folder's if not given" } },
  examples: ["bootline init acme", "bootline init ."],
  async run(context): Promise<Scaffolded | Adopted> {
    const { args, options, signal } = context;
    const existing = findExistingCli(args.dir);
    if (existing && options.name)
      throw usageError(
        "--name is for a new app",
        'An existing CLI is named by its "bin", of which "bootline.bin" picks one.',
      );
    const toolchain = await openToolchain(context, signal);
    return existing ? adopt(existing, toolchain) : scaffold(args.dir, options.name, toolchain.sdk);
  },
  print: (result) => ("changes" in result ? printAdopted(result) : printScaffolded(result)),
});

function printScaffolded({ name, folder, workflow }: Scaffolded): void {
  if (workflow && !isWithin(folder, workflow))
    printLine(`The release workflow is ${shortPath(workflow)}, where GitHub looks for it.`);
  const steps = [...enter(folder), "bootline dev greet Ada", "bootline build"];
  printLine([`Created ${name} in ${shortPath(folder)}. Next:`, ...steps].join("\n  "));
}

function printAdopted({ name, folder, changes, notes }: Adopted): void {
  if (changes.length === 0) return void printLine(`${name} is set up already, so nothing was changed.`);
  const width = Math.max(...changes.map(({ file }) => shortPath(file).length));
  printLine(`Set up the binaries of ${name}:`);
  for (const { file, what } of changes) printLine(`  ${shortPath(file).padEnd(width)}  ${what}`);
  for (const note of notes) printLine(note);
  const steps = [...enter(folder), "bootline verify", "bootline build"];
  printLine(['Add a case of real work under "bootline.verify", and then:', ...steps].join("\n  "));
  printLine("Once these files are committed, each tag such as v1.2.3 publishes the binaries.");
}

function enter(folder: string): string[] {
  return shortPath(folder) === "." ? [] : [`cd ${quoteIfNeeded(shortPath(folder))}`];
}
