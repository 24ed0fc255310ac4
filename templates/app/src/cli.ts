import { defineCli } from "bootline";

// The name, version and description come from package.json.
export default defineCli({
  // Add "plugins" to let users install plugins. It puts a package manager of about 50 MB into a Bun binary.
  builtins: ["completion", "doctor", "logs", "update"],
});
