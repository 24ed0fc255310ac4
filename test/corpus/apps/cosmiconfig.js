// needs cosmiconfig@10.0.1
import { writeFileSync } from "node:fs";
import { cosmiconfig } from "cosmiconfig";

export default {
  async run() {
    writeFileSync("tool.config.mjs", "export default { size: 1 + 1 };");
    writeFileSync("other.yaml", "size: 3");
    const explorer = cosmiconfig("tool");
    console.log((await explorer.search()).config.size, (await explorer.load("other.yaml")).config.size);
  },
};
