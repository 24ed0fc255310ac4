// needs config@5.0.1
import { mkdirSync, writeFileSync } from "node:fs";

export default {
  async run() {
    mkdirSync("config");
    writeFileSync("config/default.json5", "{ size: 3 }");
    console.log((await import("config")).default.get("size"));
  },
};
