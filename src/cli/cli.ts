import { defineCli } from "../index.ts";

export default defineCli({
  builtins: ["completion", "doctor", "logs", "update"],
  requires: { bun: ">=1.5" },
  // The .env in an app's folder is the app's.
  env: { workspace: false },
});
