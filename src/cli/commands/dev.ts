import { once } from "node:events";
import { findPackage } from "../../host/files/json-file.ts";
import { defineCommand, spawnSelf } from "../../index.ts";
import { runFromSource } from "../../toolchain/dev.ts";
import { readProject } from "../../toolchain/read/project.ts";
import { openToolchain } from "../toolchain.ts";

export default defineCommand({
  description: "Run the app in this folder from source\nThe words that follow are the app's.",
  raw: true,
  examples: ["bootline dev greet Ada --loud", { command: "bootline dev -- --help", description: "The app's own help" }],
  async run(context) {
    const [first, ...others] = context.rest;
    if (first === "--help" || first === "-h") return once(spawnSelf(["help", "dev"], { stdio: "inherit" }), "close");
    const project = readProject(findPackage(process.cwd())?.root ?? process.cwd());
    process.exitCode = await runFromSource(
      project,
      await openToolchain(context),
      first === "--" ? others : context.rest,
    );
  },
});
