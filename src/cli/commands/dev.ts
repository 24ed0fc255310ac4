import { findPackage } from "../../host/json-file.ts";
import { defineCommand } from "../../index.ts";
import { runFromSource } from "../../toolchain/dev.ts";
import { readProject } from "../../toolchain/project.ts";
import { openToolchain } from "../toolchain.ts";

export default defineCommand({
  description: "Run the app in this folder from source",
  args: {
    words: {
      type: "string",
      variadic: true,
      description: "The app's words. Put -- first if there are flags among them",
    },
  },
  examples: ["bootline dev greet Ada", "bootline dev -- greet Ada --loud"],
  async run(context) {
    const project = readProject(findPackage(process.cwd())?.root ?? process.cwd());
    process.exitCode = await runFromSource(project, await openToolchain(context), context.args.words);
  },
});
