import { defineCommand } from "../../index.ts";
import { readProject } from "../../toolchain/read/project.ts";
import { runFromSource } from "../run-from-source.ts";

// What the script of `bootline link` runs. Unlike dev, it means the same in every folder and takes no word for itself.
export default defineCommand({
  hidden: true,
  raw: true,
  async run(context) {
    const [folder = ".", ...words] = context.rest;
    process.exitCode = await runFromSource(context, readProject(folder), {}, words);
  },
});
