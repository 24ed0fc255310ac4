import { once } from "node:events";
import { findPackage } from "../../../runtime/host/files/json-file.ts";
import { absolutePath } from "../../../runtime/host/files/paths.ts";
import { type CommandContext, defineCommand, spawnSelf } from "../../../runtime/index.ts";
import { openSource } from "../../toolchain/dev/source.ts";
import { type Project, readProject } from "../../toolchain/read/project.ts";
import { readDevFlags } from "../dev-flags.ts";
import { runFromSource } from "../run-from-source.ts";
import { openToolchain } from "../toolchain.ts";

export default defineCommand({
  description: `Run the app in this folder from source
The words that follow are the app's, but for these flags before them:
  --app DIR          Another folder's app
  --watch            Run again when a file changes
  --inspect[=ADDR]   Wait for a debugger
  --runtime node     Run on Node, not on Bun`,
  raw: true,
  examples: [
    "bootline dev greet Ada --loud",
    "bootline dev --app ~/acme --watch greet Ada",
    { command: "bootline dev -- --help", description: "The app's own help" },
  ],
  async run(context) {
    const [first] = context.rest;
    if (first === "--help" || first === "-h") return once(spawnSelf(["help", "dev"], { stdio: "inherit" }), "close");
    const { flags, argv } = await readDevFlags(context.rest, () => flagsOfAppHere(context));
    const project = flags.app === undefined ? projectHere() : readProject(absolutePath(flags.app));
    process.exitCode = await runFromSource(context, project, { ...flags, isDev: true }, argv);
  },
});

function projectHere(): Project {
  return readProject(findPackage(process.cwd())?.root ?? process.cwd());
}

async function flagsOfAppHere(context: CommandContext): Promise<readonly string[] | "any"> {
  try {
    return await openSource(projectHere(), await openToolchain(context)).rootFlags();
  } catch {
    // There is no app here, or its definitions cannot be read.
    return [];
  }
}
