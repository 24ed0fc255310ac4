// needs pirates@4.0.7
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { addHook } from "pirates";

export default {
  run() {
    writeFileSync("user.cjs", "module.exports = @answer;");
    addHook((code) => code.replace("@answer", "42"), { exts: [".cjs"] });
    console.log(createRequire(resolve("user.cjs"))("./user.cjs"));
  },
};
