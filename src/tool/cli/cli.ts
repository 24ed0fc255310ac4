import { defineCli } from "../../runtime/index.ts";

// This folder is the `bootline` tool, which is itself a bootline app. Its commands are in commands/.

export default defineCli({
  builtins: ["completion", "doctor", "logs", "update"],
  requires: { bun: ">=1.5" },
  // The .env in an app's folder is the app's.
  env: { workspace: false },
});
