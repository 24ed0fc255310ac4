import { fileURLToPath } from "node:url";
import { defineCommand } from "../../../runtime/index.ts";
import { readProject } from "../../toolchain/read/project.ts";
import { runFromSource } from "../run-from-source.ts";

// The script that `bootline link` writes runs this command. Unlike `dev`, it takes no argument for itself.
export default defineCommand({
  hidden: true,
  raw: true,
  async run(context) {
    const [folder = ".", ...argv] = context.rest;
    process.exitCode = await runFromSource(
      context,
      readProject(folder.startsWith("file:") ? fileURLToPath(folder) : folder),
      {},
      argv,
    );
  },
});
