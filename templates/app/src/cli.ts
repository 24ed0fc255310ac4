import { defineCli } from "bootline";

// The name, version and description come from package.json.
export default defineCli({
  builtins: ["completion", "doctor", "logs", "plugins", "update"],
});
