// needs c12@3.3.4
import { writeFileSync } from "node:fs";
import { loadConfig } from "c12";

export default {
  async run() {
    writeFileSync("tool.config.ts", "enum Size { Big = 9 }\nexport default { size: Size.Big as number };");
    console.log(JSON.stringify((await loadConfig({ name: "tool", defaults: { depth: 1 } })).config));
  },
};
